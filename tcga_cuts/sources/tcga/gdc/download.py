"""Download STAR files in parallel, check each against its md5, and keep only their numbers."""

import hashlib
import logging
from collections.abc import Sequence
from pathlib import Path

from tcga_cuts.base import progress
from tcga_cuts.base.atomic import write_text
from tcga_cuts.base.cache_folder import size_text
from tcga_cuts.base.errors import DownloadError, InputError
from tcga_cuts.sources.tcga.cache import require_space
from tcga_cuts.sources.tcga.gdc.listing import Listing, RemoteFile
from tcga_cuts.sources.tcga.gdc.store import StarStore
from tcga_cuts.sources.tcga.star import parse_star
from tcga_cuts.sources.tcga.threads import for_each
from tcga_cuts.sources.tcga.transfer import BadReply, Body, Failed, Server, server_message

log = logging.getLogger(__name__)

CONNECTIONS = 6
_FAILURES_IN_A_ROW = 12  # the service is down, and retrying a thousand more files would take hours
_STORE_SHARE, _MATRIX_SHARE = 0.18, 0.06  # of the size of the text
_ERROR_BYTES = 10_000
_SHOWN = 10


def download_missing(server: Server, listing: Listing, folder: Path) -> None:
    """Fetch into the folder's store those of the listed files that it lacks."""
    store = StarStore(folder)
    files = store.lacks(listing.files)
    if not files:
        return
    size = sum(file.size for file in files)
    room = _STORE_SHARE * size + _MATRIX_SHARE * sum(file.size for file in listing.files)
    require_space(folder, room)
    log.info(
        "%s: downloading %s in %s of %s files; the cache will grow by about %s (%s)",
        *(
            listing.project,
            size_text(size),
            f"{len(files):,}",
            f"{len(listing.files):,}",
            size_text(room),
            folder,
        ),
    )
    reasons: dict[str, str] = {}
    recent_failures: list[RemoteFile] = []

    with progress.task(f"Downloading {listing.project}", size, in_bytes=True) as advance:

        def fetch(file: RemoteFile) -> None:
            try:
                store.add(file, parse_star(_checked_bytes(server, file, advance), "the file"))
                recent_failures.clear()
            except (Failed, InputError) as error:
                reasons[file.id] = error.reason if isinstance(error, Failed) else str(error)
                recent_failures.append(file)
                if len(recent_failures) >= _FAILURES_IN_A_ROW:
                    server.stop.set()

        for_each(fetch, files, CONNECTIONS, server.stop)

    report = folder / "missing.tsv"
    if missing := store.lacks(files):
        raise _incomplete(listing, missing, dict(reasons), report)
    report.unlink(missing_ok=True)


def _checked_bytes(server: Server, file: RemoteFile, advance: progress.Advance) -> bytes:
    counted = 0

    def seen(size: int) -> None:  # bytes that a retry fetches again are not counted twice
        nonlocal counted
        if (further := min(size, file.size) - counted) > 0:
            counted += further
            advance(further)

    def accept(body: Body) -> bytes:
        data = body.read(file.size + _ERROR_BYTES, seen)
        if len(data) != file.size:
            raise BadReply(f"{len(data):,} bytes came instead of {file.size:,}{server_message(data)}")
        if hashlib.md5(data, usedforsecurity=False).hexdigest() != file.md5:
            raise BadReply("its md5 checksum is wrong")
        return data

    return server.request(f"data/{file.id}", accept)


def _incomplete(
    listing: Listing, missing: Sequence[RemoteFile], reasons: dict[str, str], report: Path
) -> DownloadError:
    untried = "not tried, after too many failures in a row"
    ordered = sorted(missing, key=lambda file: file.id not in reasons)
    rows = [(file.id, file.sample, " ".join(reasons.get(file.id, untried).split())) for file in ordered]
    write_text(report, "".join("\t".join(row) + "\n" for row in [("id", "sample", "reason"), *rows]))
    lines = [f"  {file} ({sample}): {reason}" for file, sample, reason in rows[:_SHOWN]]
    return DownloadError(
        "\n".join(
            [
                f"{listing.project}: {len(missing):,} of {len(listing.files):,} files could not be "
                "downloaded, so nothing was analysed.",
                *lines,
                f"All are listed in {report}. Run the same command again to fetch only those. If the GDC has "
                "withdrawn them (HTTP 403 or 404), use --refresh, without --lock, for its present files.",
            ]
        )
    )
