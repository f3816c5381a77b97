"""Libraries written in C can crash or loop for ever on a damaged file, so another process runs them."""

import subprocess
import sys
from pathlib import Path

from tcga_cuts.base.errors import InputError

SECONDS = 60


def run_apart(script: str, source: Path | bytes, name: str, remedy: str) -> bytes:
    """The output of a script in this folder, which gets the file by name or on standard input."""
    command = [sys.executable, "-P", str(Path(__file__).with_name(script))]
    paths, content = ([str(source)], b"") if isinstance(source, Path) else ([], source)
    try:
        done = subprocess.run(
            [*command, *paths], input=content, capture_output=True, timeout=SECONDS, check=True
        )
    except subprocess.SubprocessError as error:
        raise InputError(f"{name} is damaged, {remedy}.") from error
    return done.stdout
