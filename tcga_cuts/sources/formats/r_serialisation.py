"""R's serialisation format (R Internals, 1.8), read as a stream.

A vector states its length before its content, so one that is too large is refused unread. Functions and
other code are passed over; nothing is evaluated.
"""

import codecs
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.formats import limits
from tcga_cuts.sources.formats.cells import number_text

R_MAGIC = (
    *(b"X\n\0\0\0", b"B\n\2\0\0", b"B\n\3\0\0", b"A\n2\n", b"A\n3\n"),  # saveRDS()
    *(b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n"),  # save()
)
NA_INTEGER = -(2**31)
SYMBOL, PAIRS, ENVIRONMENT, CHARACTERS, LOGICAL, INTEGER, REAL, STRINGS, LIST = 1, 2, 4, 9, 10, 13, 14, 16, 19
_EXPRESSIONS, _BYTECODE, _POINTER, _WEAK, _S4, _ALTREP, _NULL, _REFERENCE = 20, 21, 22, 23, 25, 238, 254, 255
_CODE_DEFINITION, _CODE_REFERENCE, _LANGUAGE, _WITH_ATTRIBUTES = 244, 243, 6, (239, 240)
_LINKED = {PAIRS, 3, 5, _LANGUAGE, 17}  # closures, promises and dots are stored as pairs too
_BUILT_IN, _NAMED_ENVIRONMENTS, _CONSTANTS = {7, 8}, {247, 248, 249}, {241, 242, 250, 251, 252, 253, _NULL}
_DTYPES = {LOGICAL: "i4", INTEGER: "i4", REAL: "f8", 15: "c16", 24: "u1"}
_IS_OBJECT, _HAS_ATTRIBUTES, _HAS_TAG, _LATIN1 = 1 << 8, 1 << 9, 1 << 10, 1 << 14


@dataclass(eq=False)
class RObject:
    """`value` is an array, a list of strings or of objects, or a dict for pairs and environments."""

    kind: int = _NULL
    value: Any = None
    attributes: dict[str, "RObject"] = field(default_factory=dict)

    __iter__ = None  # or Python would iterate by asking for attributes 0, 1, 2 and so on, for ever

    def __getitem__(self, name: str) -> "RObject":
        """An attribute or slot; NULL if there is none."""
        found = self.attributes.get(name)
        return found if found and found.kind != SYMBOL else RObject()  # a NULL slot is stored as a symbol

    @property
    def strings(self) -> list[str]:
        return [text or "" for text in self.value] if self.kind == STRINGS else []


def unserialise(stream: IO[bytes], name: str) -> RObject:
    """The saved object; from save(), pairs of names and objects."""
    root = _Parser(stream, name).item()
    stream.read(1)  # a packed file's checksum is verified at its end
    return root


class _Parser:
    def __init__(self, stream: IO[bytes], name: str) -> None:
        self._stream, self._name = stream, name
        self._seen: list[RObject] = []
        self._stored = self._expanded = 0  # bytes
        start = stream.readline(5)
        self._format = (stream.readline(2) if start.startswith(b"RD") else start)[:1]
        version, _, _ = self._int(), self._int(), self._int()
        self._native = self._bytes(self._int()).decode() if version == 3 else "cp1252"

    def item(self, flags: int | None = None, columns: int = 0) -> RObject:
        """`columns` is the width of the data frame that this may be a column of."""
        flags = self._int() if flags is None else flags
        kind = flags & 0xFF
        if kind == _REFERENCE:
            return self._seen[(flags >> 8 or self._int()) - 1]
        if kind in _LINKED:
            return self._pairs(flags)
        if kind == _ALTREP:
            return self._compact(self.item(), self.item(), self.item())
        read = RObject(kind, self.item().value if kind == SYMBOL else None)
        if kind in (SYMBOL, ENVIRONMENT, _POINTER, _WEAK, *_NAMED_ENVIRONMENTS):
            self._seen.append(read)
        if kind == ENVIRONMENT:
            _, _, frame, buckets, _ = self._int(), self.item(), self.item(), self.item(), self.item()
            chains = [frame, *(buckets.value or [])]
            read.value = dict(sorted(pair for chain in chains for pair in (chain.value or {}).items()))
        elif kind != SYMBOL and kind not in _CONSTANTS:
            read.value = self._content(flags, columns)
            if flags & _HAS_ATTRIBUTES:
                read.attributes = dict(self.item().value)
        return read

    def _content(self, flags: int, columns: int) -> Any:
        kind = flags & 0xFF
        if kind in (*_DTYPES, STRINGS, LIST, _EXPRESSIONS):
            length = self._length()
            if columns and not flags & _HAS_ATTRIBUTES:
                limits.check_shape(self._name, length, columns)
                limits.check_bytes(self._name, 4 * (1 + (kind == REAL)) * length * columns, whole=True)
            if kind in _DTYPES:
                return self._array(np.dtype(_DTYPES[kind]), length)
            limits.check_objects(self._name, length)
            if kind == STRINGS:
                return [self._text(self._int()) for _ in range(length)]
            return [self.item(columns=length if flags & _IS_OBJECT else 0) for _ in range(length)]
        if kind == CHARACTERS or kind in _BUILT_IN:
            return self._text(flags)
        if kind in _NAMED_ENVIRONMENTS:
            self._int()
            return [self._text(self._int()) for _ in range(self._int())]
        if kind == _POINTER:
            return self.item(), self.item()
        if kind == _BYTECODE:
            self._int()
            self._skip_bytecode()
        elif kind not in (_S4, _WEAK):
            raise ValueError(f"unknown type {kind}")
        return None

    def _pairs(self, flags: int) -> RObject:
        read = RObject(flags & 0xFF, {})
        while flags & 0xFF in _LINKED:
            if flags & _HAS_ATTRIBUTES:
                self.item()
            tag = self.item().value if flags & _HAS_TAG else None
            read.value[tag if isinstance(tag, str) else str(len(read.value))] = self.item()
            flags = self._int()
        if (last := self.item(flags)).kind != _NULL:
            read.value[str(len(read.value))] = last
        return read

    def _compact(self, about: RObject, state: RObject, attributes: RObject) -> RObject:
        """A vector that R stores as a recipe, such as 1:100."""
        recipe = about.value["0"].value
        if recipe in ("compact_intseq", "compact_realseq"):
            length, first, step = map(int, state.value)
            self._expanded += 8 * max(0, length)
            limits.check_shape(self._name, length * (not attributes.value), 1)
            limits.check_packing(self._name, 0, self._expanded)
            read = RObject(REAL, first + step * np.arange(length, dtype=np.float64))
        elif recipe == "deferred_string":
            numbers = state.value["0"].value.tolist()
            read = RObject(STRINGS, [None if n == NA_INTEGER else number_text(n) or None for n in numbers])
        elif recipe.startswith("wrap_"):
            read = state.value[0 if state.kind == LIST else "0"]
        else:
            raise ValueError(f"unknown vector {recipe}")
        return RObject(read.kind, read.value, dict(attributes.value or {}))

    def _skip_bytecode(self) -> None:
        self.item()
        for _ in range(self._int()):
            if (kind := self._int()) == _BYTECODE:
                self._skip_bytecode()
            else:
                self._skip_constant(kind)

    def _skip_constant(self, kind: int) -> None:
        while kind in (_CODE_DEFINITION, PAIRS, _LANGUAGE, *_WITH_ATTRIBUTES):
            if kind == _CODE_DEFINITION:
                _, kind = self._int(), self._int()
            if kind in _WITH_ATTRIBUTES:
                self.item()
            self.item()
            self._skip_constant(self._int())
            kind = self._int()
        _ = self._int() if kind == _CODE_REFERENCE else self.item()

    def _text(self, flags: int) -> str | None:
        if (length := self._int()) == -1:
            return None
        data = self._bytes(length)
        try:
            return data.decode("cp1252" if flags & _LATIN1 else "utf-8")
        except UnicodeDecodeError:
            return data.decode("cp1252" if flags & _LATIN1 else self._native, "replace")

    def _length(self) -> int:
        length = self._int()
        return length if length != -1 else (self._int() << 32) + (self._int() & 0xFFFFFFFF)

    def _int(self) -> int:
        if self._format == b"A":
            return NA_INTEGER if (line := self._line()) == b"NA" else int(line)
        if len(data := self._stream.read(4)) < 4:
            raise EOFError("it ends too early")
        return int.from_bytes(data, "big" if self._format == b"X" else "little", signed=True)

    def _line(self) -> bytes:
        if not (line := self._stream.readline(limits.MAX_LINE_LENGTH)):
            raise EOFError("it ends too early")
        return line.strip()

    def _bytes(self, length: int) -> bytes:
        if not 0 <= length <= limits.MAX_LINE_LENGTH:
            raise ValueError("a text of impossible length")
        if self._format == b"A":
            return codecs.escape_decode(self._line().replace(b"\\?", b"?"))[0]
        return self._stream.read(length)

    def _array(self, dtype: np.dtype, length: int) -> np.ndarray:
        self._stored += length * dtype.itemsize
        limits.check_bytes(self._name, self._stored, whole=True)
        if self._format == b"A":
            if dtype.kind == "i":
                return np.array([self._int() for _ in range(length)], dtype)
            lines = (self._line().decode() for _ in range(length * (1 + (dtype.kind == "c"))))
            parse = float.fromhex if dtype.kind == "u" else _real
            return np.array([parse(line) for line in lines])
        values = np.empty(length, dtype)
        if self._stream.readinto(values.view(np.uint8)) < values.nbytes:  # type: ignore[attr-defined]
            raise InputError(f"{self._name} is cut short. Save or download it again.")
        return values.byteswap(inplace=True) if self._format == b"X" else values


def _real(text: str) -> float:
    return np.nan if text == "NA" else float.fromhex(text) if "x" in text else float(text)
