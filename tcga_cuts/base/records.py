"""Typed records to and from JSON. A record is a dataclass or `TypedDict`, whose annotations are the format.

A field holds text, a number, a boolean, a `Literal` of words, another record, `X | None`, `tuple[X, ...]`,
`list[X]`, a tuple of fixed length, or `dict[str, X]`.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import MISSING, Field, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, cast, get_args, get_origin, get_type_hints, is_typeddict

import numpy as np

Record = TypeVar("Record")

_KINDS = {str: "text", float: "a finite number", int: "a whole number", bool: "true or false"}


class DamageError(Exception):
    """A document does not hold what it should. The message is a clause: "model.genes[2] has no cuts"."""


def require(holds: bool, otherwise: str) -> None:
    """Raise `DamageError(otherwise)` unless the condition holds."""
    if not holds:
        raise DamageError(otherwise)


def to_json(record: Any) -> Any:
    """The record as plain dicts, lists and scalars. NaN becomes None, and an infinity "inf" or "-inf"."""
    if isinstance(record, float | np.floating):
        if math.isinf(record):
            return str(record)
        return None if math.isnan(record) else float(record)
    if isinstance(record, np.ndarray | np.generic):
        return to_json(record.tolist())
    if isinstance(record, tuple | list):
        return list(record) if _all_finite_floats(record) else [to_json(item) for item in record]
    if isinstance(record, Mapping):
        return {key: to_json(item) for key, item in record.items()}
    if is_dataclass(record):
        return {field.name: to_json(getattr(record, field.name)) for field in fields(record)}
    return record


def from_json(kind: type[Record], document: Any, where: str, *, null_is_nan: bool = False) -> Record:
    """The record of type `kind` that `document` holds; `DamageError` says what is wrong, starting at `where`.

    Unknown keys are passed over and a field with a default may be absent, so a format can grow.
    With `null_is_nan`, a float may be NaN or infinite, as `to_json` writes them; otherwise that is damage.
    """
    return cast(Record, _reader(cast(Any, kind), null_is_nan)(document, where))


_Reader = Callable[[Any, str], Any]


@cache
def _reader(kind: Any, null_is_nan: bool) -> _Reader:
    """Annotations are inspected once for each type, not once for each value."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (UnionType, Union):
        (present,) = (argument for argument in arguments if argument is not NoneType)
        read = _reader(present, null_is_nan)
        return lambda value, where: None if value is None else read(value, where)
    if origin is Literal:
        return _word_reader(arguments)
    if origin is list or (origin is tuple and arguments[-1] is Ellipsis):
        return _list_reader(origin, arguments[0], null_is_nan)
    if origin is tuple:
        return _row_reader([_reader(argument, null_is_nan) for argument in arguments])
    if origin in (dict, Mapping):
        return _mapping_reader(_reader(arguments[1], null_is_nan))
    if is_dataclass(kind) or is_typeddict(kind):
        return _record_reader(kind, null_is_nan)
    if kind not in _KINDS:
        raise TypeError(f"A record cannot hold {kind}.")
    return _scalar_reader(kind, null_is_nan)


def _word_reader(words: tuple[str, ...]) -> _Reader:
    def read(value: Any, where: str) -> Any:
        require(value in words, f"{where} is not one of {', '.join(map(repr, words))}")
        return value

    return read


def _list_reader(container: type, item_kind: Any, null_is_nan: bool) -> _Reader:
    read_item = _reader(item_kind, null_is_nan)

    def read(value: Any, where: str) -> Any:
        require(isinstance(value, list), f"{where} is not a list")
        if item_kind is float and _all_finite_floats(value):
            return container(value)
        return container(read_item(item, f"{where}[{at}]") for at, item in enumerate(value))

    return read


def _row_reader(readers: list[_Reader]) -> _Reader:
    def read(value: Any, where: str) -> tuple[Any, ...]:
        fits = isinstance(value, list) and len(value) == len(readers)
        require(fits, f"{where} is not a list of {len(readers)}")
        return tuple(read_item(value[at], f"{where}[{at}]") for at, read_item in enumerate(readers))

    return read


def _mapping_reader(read_item: _Reader) -> _Reader:
    def read(value: Any, where: str) -> dict[str, Any]:
        require(isinstance(value, dict), f"{where} is not an object")
        require(all(map(_is_usable, value)), f"{where} has a name that is not text")
        return {key: read_item(item, f"{where}.{key}") for key, item in value.items()}

    return read


def _record_reader(kind: Any, null_is_nan: bool) -> _Reader:
    annotations = get_type_hints(kind)
    if is_typeddict(kind):
        names = needed = list(annotations)
    else:
        names = [field.name for field in fields(kind)]
        needed = [field.name for field in fields(kind) if not _has_default(field)]
    readers = {name: _reader(annotations[name], null_is_nan) for name in names}

    def read(value: Any, where: str) -> Any:
        require(isinstance(value, dict), f"{where} is not an object")
        for name in needed:
            require(name in value, f"{where} has no {name}")
        present = (name for name in readers if name in value)
        return kind(**{name: readers[name](value[name], f"{where}.{name}") for name in present})

    return read


def _scalar_reader(kind: type, null_is_nan: bool) -> _Reader:
    def read(value: Any, where: str) -> Any:
        if kind is float and null_is_nan and value in (None, "nan", "inf", "-inf"):
            return float(value or "nan")
        if kind is float and type(value) is int and abs(value) < 1e300:
            return float(value)
        if type(value) is not kind or not _is_usable(value):
            raise DamageError(f"{where} is not {_KINDS[kind]}")
        return value

    return read


def _has_default(field: Field[Any]) -> bool:
    return field.default is not MISSING or field.default_factory is not MISSING


def _all_finite_floats(values: Any) -> bool:
    """Both passes run in C, which matters for a model with 101 quantiles for each of 60,000 genes."""
    return set(map(type, values)) == {float} and all(map(math.isfinite, values))


def _is_usable(value: object) -> bool:
    if isinstance(value, str):  # JSON can spell half of a surrogate pair, which no file can hold
        return value.encode(errors="replace").decode() == value
    if isinstance(value, int):
        return abs(value) < 2**63
    return isinstance(value, float) and math.isfinite(value)
