"""The largest inputs that are read. A pan-cancer matrix (60,660 × 11,000, about 5 GB) is well inside."""

from tcga_cuts.errors import InputError

MAX_BYTES = 40 * 10**9  # on disk, and again unpacked
MAX_BYTES_READ_WHOLE = 8 * 10**9  # workbooks and .rds files, which cannot be streamed
MAX_LINE_LENGTH = 64 * 10**6
MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000_000
MAX_CELLS = 2 * 10**9
MAX_SHEET_CELLS = 10**8


def check_bytes(name: str, size: int, *, whole: bool = False) -> None:
    limit = MAX_BYTES_READ_WHOLE if whole else MAX_BYTES
    if size > limit:
        raise InputError(
            f"{name} holds more than {limit / 1e9:g} GB, the limit for this kind of file (packed or "
            "unpacked). Keep only the samples and genes that you need."
        )


def check_shape(name: str, rows: int, columns: int) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"{name} has more than {limit:,} {what}, which is the limit. "
                "Keep only the samples and genes that you need."
            )
