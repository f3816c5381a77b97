"""The command that shows and empties the cache."""

from pathlib import Path

import click

from tcga_cuts.cli.declared import command


@command("cache")
def cache_command(cache: Path | None = None, clear: bool = False) -> None:
    """Show what is kept in the cache, or delete the parsed copies of your files."""
    from tcga_cuts.base.cache_folder import DOWNLOADS, cache_root, size_text
    from tcga_cuts.sources.parsed.store import MOST_BYTES, MOST_DAYS, CopyStore

    copies = CopyStore(cache)
    entries = copies.entries()
    held = f"{len(entries):,} ({size_text(sum(entry.size for entry in entries))})" if entries else "none"
    if clear:
        copies.clear()
        click.echo(f"Parsed copies deleted from {copies.folder}: {held}")
    else:
        click.echo(f"Parsed copies of your files in {copies.folder}: {held}")
        click.echo(
            f"  Each is kept for {MOST_DAYS} days after its last use, up to {size_text(MOST_BYTES)} in all. "
            "--clear deletes them."
        )
    downloads = cache_root(cache) / DOWNLOADS
    if size := sum(file.stat().st_size for file in downloads.rglob("*") if file.is_file()):
        click.echo(f"Downloads of public data in {downloads}: {size_text(size)}")
        click.echo("  To free that space, delete the folder.")
