"""The tables among R objects: data frames, matrices, and the parts of Bioconductor's containers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from scipy import sparse

from tcga_cuts.base.notes import Notes
from tcga_cuts.sources.formats.cells import cell_text, number_text
from tcga_cuts.sources.formats.labelled import with_labels
from tcga_cuts.sources.formats.limits import check_shape
from tcga_cuts.sources.formats.r_serialisation import (
    ENVIRONMENT,
    INTEGER,
    LIST,
    LOGICAL,
    NA_INTEGER,
    PAIRS,
    REAL,
    STRINGS,
    RObject,
)

_VECTORS = (LOGICAL, INTEGER, REAL, STRINGS)
_DEEPEST = 4  # lists within lists
_SECONDS = {"Date": 86_400, "POSIXct": 1}
_PER_DAY = {"secs": 86_400, "mins": 1440, "hours": 24}  # a difftime may also be in days or weeks


@dataclass(frozen=True, eq=False)
class RTable:
    """A table in an R file. Its cells are converted only once it is chosen."""

    name: str  # as R would reach it, such as data$counts
    stored: RObject
    genes: "RTable | None" = None  # with `samples`, when it is an assay of a container
    samples: "RTable | None" = None
    row_names: RObject | None = None  # when they are kept apart from it

    @property
    def is_matrix(self) -> bool:
        return _dimensions(self.stored) is not None

    @property
    def titles(self) -> list[str]:
        return _dimension_names(self.stored)[1] if self.is_matrix else [n for n, _ in members(self.stored)]

    @property
    def shape(self) -> tuple[int, int]:
        if shape := _dimensions(self.stored):
            return shape
        columns = [column.value for _, column in members(self.stored) if column.kind in _VECTORS]
        return min(map(len, columns), default=int((self.stored["nrows"].value or [0])[0])), len(self.titles)

    @property
    def numeric_columns(self) -> int:
        if self.is_matrix:
            return self.shape[1]
        columns = members(self.stored)
        return sum(column.kind in (INTEGER, REAL) and not column["levels"].value for _, column in columns)

    @property
    def rows(self) -> list[str]:
        stored = self.stored
        own = _dimension_names(stored)[0] or _row_names(stored) or stored["rownames"].strings
        return own or (self.row_names or RObject()).strings

    def frame(self, file: str, notes: Notes) -> pd.DataFrame:
        """Its cells. Row names become the index, unless they only count the rows."""
        check_shape(file, *self.shape)
        if self.is_matrix:
            return pd.DataFrame(_matrix(self.stored), self.rows or None, self.titles or None, copy=False)
        columns = [
            pair for name, column in members(self.stored) for pair in _columns(name, column, file, notes)
        ]
        frame = pd.DataFrame(dict(enumerate(cells for _, cells in columns)), self.rows or None)
        return frame.set_axis([title.removesuffix(":ch1") for title, _ in columns], axis=1)  # from GEOquery


def members(stored: RObject) -> list[tuple[str, RObject]]:
    """Of a list, an environment, or Bioconductor's versions of them."""
    for slot in (".xData", "listData"):
        stored = stored.attributes.get(slot, stored)
    if stored.kind in (PAIRS, ENVIRONMENT):
        return list(stored.value.items())
    if stored.kind != LIST:
        return []
    names = stored["names"].strings or [str(number + 1) for number in range(len(stored.value))]
    return list(zip(names, stored.value, strict=True))


def find_tables(stored: RObject, name: str = "", depth: int = 0) -> Iterator[RTable]:
    """Every table in an object, through its lists and containers."""

    def within(part: str) -> str:
        return f"{name}${part}" if name else part

    if "assayData" in stored.attributes or "assays" in stored.attributes:
        assays, genes, samples = _container(stored, within)
        for part, assay in assays:
            if _dimensions(assay) or _is_frame(assay):
                yield RTable(within(part), assay, genes, samples)
        yield samples
    elif _dimensions(stored) or _is_frame(stored):
        yield RTable(name, stored)
    elif depth < _DEEPEST:
        for part, member in members(stored):
            if not part.startswith("."):
                yield from find_tables(member, within(part), depth + 1)


def loose_vectors(stored: RObject, length: int) -> RObject:
    """The vectors of one length that stand beside a matrix, such as times and events, as a data frame."""
    found = {
        name: member
        for name, member in members(stored)
        if member.kind in _VECTORS
        and (member["dim"].value[0] if "Surv" in member["class"].strings else len(member.value)) == length
    }
    return RObject(PAIRS, found)


def _container(stored: RObject, within: Any) -> tuple[list[tuple[str, RObject]], RTable, RTable]:
    """The assays, genes and samples of an ExpressionSet or a SummarizedExperiment."""
    if "assayData" in stored.attributes:
        genes, samples = (RTable(within(part), stored[part]["data"]) for part in ("featureData", "phenoData"))
        return members(stored["assayData"]), genes, samples
    holder, ranges = stored["assays"], stored["rowRanges"]
    fields = dict(members(holder))  # until 2019, a reference class held the assays
    assays = members(fields.get(".->data") or fields.get("data") or holder["data"])
    names = [stored["NAMES"], ranges["ranges"]["NAMES"], ranges["partitioning"]["NAMES"]]
    about = (ranges if ranges.attributes else stored)["elementMetadata"]
    genes = RTable(within("rowData"), about, row_names=next((n for n in names if n.strings), None))
    return assays, genes, RTable(within("colData"), stored["colData"])


def _row_names(frame: RObject) -> list[str]:
    """Whole numbers are names too, such as Entrez ids, unless they are R's own 1, 2, 3."""
    names = frame["row.names"]
    if names.kind not in (INTEGER, REAL):
        return names.strings
    is_abbreviated = len(names.value) == 2 and names.value[0] == NA_INTEGER
    if is_abbreviated or np.array_equal(names.value, np.arange(1, len(names.value) + 1)):
        return []
    return [number_text(number) for number in names.value.tolist()]


def _is_frame(stored: RObject) -> bool:
    return (stored.kind == LIST and "row.names" in stored.attributes) or "nrows" in stored.attributes


def _dimensions(stored: RObject) -> tuple[int, int] | None:
    if "Surv" in stored["class"].strings:
        return None
    is_dense = stored.kind in _VECTORS
    sizes = stored["dim" if is_dense else "Dim"].value
    is_matrix_class = is_dense or stored["class"].strings == ["dgCMatrix"]
    if not is_matrix_class or sizes is None or len(sizes) != 2:
        return None
    return int(sizes[0]), int(sizes[1])


def _dimension_names(stored: RObject) -> list[list[str]]:
    names = stored["dimnames"].value or stored["Dimnames"].value
    return [part.strings for part in names] if names else [[], []]


def _matrix(stored: RObject) -> np.ndarray:
    if stored.kind in _VECTORS:
        return _plain(stored).reshape([int(size) for size in stored["dim"].value], order="F")
    matrix = sparse.csc_array(tuple(stored[slot].value for slot in "xip"), shape=_dimensions(stored))
    matrix.check_format()
    return matrix.toarray()


def _plain(stored: RObject) -> np.ndarray:
    if stored.kind == STRINGS:
        return np.array(stored.value, dtype=object)
    values = stored.value.view(np.int64) if "integer64" in stored["class"].strings else stored.value
    if values.dtype.kind == "f":
        return np.where(np.isnan(values), np.nan, values) if np.isnan(values).any() else values  # a quiet NaN
    missing = values == np.iinfo(values.dtype).min
    if stored.kind == LOGICAL:
        return np.where(missing, np.array(None), values != 0)
    return np.where(missing, np.nan, values) if missing.any() else values


def _columns(name: str, stored: RObject, file: str, notes: Notes) -> Iterator[tuple[str, Any]]:
    """A column's cells. One that is a table itself, such as Surv(), gives several."""
    classes = stored["class"].strings
    if _is_frame(stored):
        for part, member in members(stored):
            yield from _columns(f"{name}_{part}", member, file, notes)
    elif stored.kind in _VECTORS and "dim" in stored.attributes:
        cells = _matrix(stored).T  # scale() leaves one-column matrices
        parts = _dimension_names(stored)[1] or range(1, len(cells) + 1)
        is_plain_outcome = "Surv" in classes and name.lower() in ("y", "surv", "survival", "outcome")
        lead = "" if is_plain_outcome else f"{name}_"
        titles = [f"{lead}{part}" for part in parts] if len(cells) > 1 else [name]
        yield from zip(titles, cells, strict=True)
    elif "POSIXlt" in classes:
        day, month, year = (_plain(part) for part in stored.value[3:6])
        yield name, pd.to_datetime({"year": year + 1900, "month": month + 1, "day": day}).to_numpy()
    elif "difftime" in classes:
        yield from _durations(name, stored, file, notes)
    elif stored.kind == LIST:
        lists: Iterator[list[Any]] = (
            _plain(cell).tolist() if cell.kind in _VECTORS else [] for cell in stored.value
        )
        yield name, ["; ".join(cell_text(part) for part in cell if part is not None) for cell in lists]
    elif "Rle" in classes:
        for _, cells in _columns(name, stored["values"], file, notes):
            check_shape(file, int(stored["lengths"].value.sum(dtype=np.float64)), 1)
            yield name, np.repeat(cells, stored["lengths"].value.astype(np.int64))
    elif stored.kind in _VECTORS:
        yield name, _vector(f"{file}, column {name}", stored, notes)
    else:
        notes.say(f"{file}: column {name} holds R objects, not values, and is skipped")


def _durations(name: str, stored: RObject, file: str, notes: Notes) -> Iterator[tuple[str, Any]]:
    """A difftime, and its unit in a column beside it. R keeps "days" when it is divided by 30, so a name
    that states a unit is believed first."""
    (unit,), values = stored["units"].strings, _plain(stored)
    if unit in _PER_DAY:
        notes.say(f"{file}: {name} is converted from {unit} to days")
        unit, values = "days", values / _PER_DAY[unit]
    yield name, values
    yield f"{name}_unit", np.full(len(values), unit, dtype=object)


def _vector(place: str, stored: RObject, notes: Notes) -> Any:
    classes = stored["class"].strings
    if "factor" in classes:
        levels = np.array([None, *stored["levels"].value], dtype=object)
        return levels[np.where(stored.value == NA_INTEGER, 0, stored.value).astype(np.int64)]
    values = _plain(stored)
    if seconds := next((_SECONDS[name] for name in classes if name in _SECONDS), None):
        zone = _time_zone(stored, place, notes) if "POSIXct" in classes else "UTC"
        return _dates(values * float(seconds), zone)
    if "haven_labelled" not in classes:
        return values
    labels = stored["labels"]
    named = (
        dict(zip(_plain(labels), labels["names"].strings, strict=True)) if labels.value is not None else {}
    )
    cells = pd.Series(values)
    if stored["na_values"].value is not None:
        cells = cells.mask(cells.isin(stored["na_values"].value))
    if stored["na_range"].value is not None:
        cells = cells.mask(cells.between(*stored["na_range"].value))
    return with_labels(cells, named, place, notes).to_numpy()


def _time_zone(stored: RObject, place: str, notes: Notes) -> str:
    """Times without a zone were in that of a computer unknown to us, and are read in UTC."""
    zone = next(iter(stored["tzone"].strings), "") or "UTC"
    try:
        ZoneInfo(zone)
    except (KeyError, ValueError, OSError):
        notes.say(f"{place}: the time zone '{zone}' is unknown, so its times are read in UTC")
        return "UTC"
    return zone


def _dates(seconds: np.ndarray, zone: str) -> np.ndarray:
    instants = pd.to_datetime(np.where(np.abs(seconds) < 9e9, seconds, np.nan), unit="s", utc=True)
    return instants.tz_convert(zone).tz_localize(None).to_numpy()
