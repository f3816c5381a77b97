"""The largest inputs that are read. A pan-cancer matrix (60,660 × 11,000) is well inside."""

from tcga_cuts.base.errors import InputError

MAX_BYTES = 40 * 10**9  # on disk, and again unpacked
MAX_BYTES_READ_WHOLE = 8 * 10**9  # workbooks and .rds files, which cannot be streamed
MAX_LINE_LENGTH = 64 * 10**6
MAX_ROWS = 50_000_000  # a long table has one for each sample and gene
MAX_COLUMNS = 2_000_000
MAX_CELLS = 2 * 10**9
MAX_SHEET_CELLS = 10**8
MAX_PACKING_RATIO = 200  # far above what expression values reach
SMALL_BYTES = 128 * 10**6  # unpacked, up to which any ratio is allowed


def check_bytes(name: str, size: int, *, whole: bool = False) -> None:
    """Refuse a file of too many bytes. `whole`: it must be held in memory at once."""
    limit = MAX_BYTES_READ_WHOLE if whole else MAX_BYTES
    if size > limit:
        raise InputError(
            f"{name} holds more than {limit / 1e9:g} GB, the limit for this kind of file (packed or "
            "unpacked). Keep only the samples and genes that you need."
        )


def check_packing(name: str, packed: int, unpacked: int) -> None:
    """Refuse a file that unpacks to far more bytes than a table would."""
    if unpacked > max(SMALL_BYTES, MAX_PACKING_RATIO * packed):
        raise InputError(
            f"{name} unpacks to more than {MAX_PACKING_RATIO} times its size, which is the limit. "
            "If it really is a table, unpack it first."
        )


def check_cells(name: str, cells: int) -> None:
    """Refuse a table of too many cells."""
    _check_count(name, cells, MAX_CELLS, "cells")


def check_objects(name: str, count: int) -> None:
    """Each takes many times the memory of a number."""
    _check_count(name, count, MAX_SHEET_CELLS, "cells of text")


def check_shape(name: str, rows: int, columns: int) -> None:
    """Refuse a table of too many rows, columns or cells."""
    _check_count(name, rows, MAX_ROWS, "rows")
    _check_count(name, columns, MAX_COLUMNS, "columns")
    check_cells(name, rows * columns)


def _check_count(name: str, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"{name} has more than {limit:,} {what}, which is the limit. "
            "Keep only the samples and genes that you need."
        )
