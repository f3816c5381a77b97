"""The types of options. Each reads a value as the command line, TOML or Python gives it, and checks it."""

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from tcga_cuts.base.errors import InputError
from tcga_cuts.base.phrasing import suggest


class Kind(ABC):
    @abstractmethod
    def read(self, name: str, value: Any) -> Any:
        """The value in its one form, which reads as itself. `name` is for the message of an InputError."""

    @property
    @abstractmethod
    def placeholder(self) -> str:
        """What stands for the value in --help."""

    def from_folder(self, value: Any, folder: Path) -> Any:
        """The value of a pipeline file in `folder`, with any path made to start there."""
        return value

    def files_read(self, value: Any) -> list[Path]:
        """The files and folders that a command will read because of a value, as `read` returned it."""
        return []


@dataclass(frozen=True)
class Text(Kind):
    placeholder: str = "TEXT"
    lower_case: bool = False

    def read(self, name: str, value: Any) -> str:
        text = text_of(name, value)
        return text.lower() if self.lower_case else text


@dataclass(frozen=True)
class Cell(Kind):
    """A value in a table's column, which may be true or false."""

    placeholder: str = "VALUE"

    def read(self, name: str, value: Any) -> str:
        return str(value) if isinstance(value, bool) else text_of(name, value)


class Word(Kind):
    """One of a few words, in any case."""

    def __init__(self, *words: str) -> None:
        self.words = words

    @property
    def placeholder(self) -> str:
        return "|".join(self.words)

    def read(self, name: str, value: Any) -> str:
        text = text_of(name, value)
        for word in self.words:
            if word.lower() == text.lower():
                return word
        raise InputError(f"{name} cannot be '{text}'. {suggest(text, self.words)}")


@dataclass(frozen=True)
class Switch(Kind):
    """A flag with no value."""

    placeholder: str = ""

    def read(self, name: str, value: Any) -> bool:
        if is_collection(value) or value not in (True, False):
            raise InputError(f"{name} is {value!r}; it must be true or false.")
        return bool(value)


@dataclass(frozen=True)
class Whole(Kind):
    placeholder: str = "N"
    least: int = 1
    most: int | None = None

    def read(self, name: str, value: Any) -> int | None:
        if isinstance(value, str):
            with suppress(ValueError):
                value = int(value)
        is_whole = isinstance(value, Integral) and not isinstance(value, bool)
        if not is_whole or value < self.least:
            raise InputError(f"{name} is {value!r}; it must be a whole number, {self.least} or more.")
        if self.most is not None and value > self.most:
            raise InputError(f"{name} is {value}; the most is {self.most:,}.")
        return int(value)


@dataclass(frozen=True)
class Limit(Whole):
    """A whole number, or None for no limit, which is also written `none` or `all`."""

    def read(self, name: str, value: Any) -> int | None:
        if value is None or str(value).lower() in ("none", "all"):
            return None
        return super().read(name, value)


@dataclass(frozen=True)
class Number(Kind):
    placeholder: str = "X"
    least: float = 0
    below: float = math.inf

    def read(self, name: str, value: Any) -> float:
        if isinstance(value, str):
            with suppress(ValueError):
                value = float(value)
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not is_number or not self.least <= value < self.below:
            limit = f" and below {self.below:g}" if math.isfinite(self.below) else ""
            raise InputError(f"{name} is {value!r}; it must be a number, at least {self.least:g}{limit}.")
        return float(value)


@dataclass(frozen=True)
class File(Kind):
    """A file or folder. One that is read must exist before any work starts."""

    placeholder: str = "FILE"
    is_read: bool = True

    def read(self, name: str, value: Any) -> Any:
        return Path(text_of(name, value))

    def from_folder(self, value: Any, folder: Path) -> Any:
        return folder / Path(value).expanduser() if isinstance(value, str) else value

    def files_read(self, value: Any) -> list[Path]:
        return [value] if self.is_read and isinstance(value, Path) else []


@dataclass(frozen=True)
class NamesOrFile(File):
    """The path of a file of names; or, from Python or TOML, the names themselves, as a tuple."""

    def read(self, name: str, value: Any) -> Path | tuple[str, ...]:
        if not is_collection(value):
            return Path(text_of(name, value))
        return tuple(sorted({text_of(f"a name in {name}", item).strip() for item in value} - {""}))


@dataclass(frozen=True)
class Several(Kind):
    """A tuple, from a list or from text with commas."""

    item: Kind
    placeholder: str = "A,B"

    def read(self, name: str, value: Any) -> tuple[Any, ...]:
        if is_collection(value):
            items = sorted(value, key=str) if isinstance(value, set | frozenset) else list(value)
        else:
            items = [part.strip() for part in text_of(name, value).split(",")]
        return tuple(self.item.read(name, item) for item in items if str(item).strip())


@dataclass(frozen=True)
class Repeated(Kind):
    """A tuple, from a list or from a flag that is given again. An item may hold commas."""

    item: Kind

    @property
    def placeholder(self) -> str:
        return self.item.placeholder

    def read(self, name: str, value: Any) -> tuple[Any, ...]:
        items = value if isinstance(value, list | tuple) else [value]
        if len(items) == 1:
            return (self.item.read(name, items[0]),)
        return tuple(self.item.read(f"{name} {number}", item) for number, item in enumerate(items, 1))

    def from_folder(self, value: Any, folder: Path) -> Any:
        items = value if isinstance(value, list) else [value]
        return [self.item.from_folder(item, folder) for item in items]

    def files_read(self, value: Any) -> list[Path]:
        return [file for item in value for file in self.item.files_read(item)]


def is_collection(value: object) -> bool:
    """Whether it is a list, set, array, series or the like, and not text, a mapping or a table."""
    is_flat = getattr(value, "ndim", 1) == 1
    return is_flat and isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def text_of(name: str, value: object) -> str:
    """Text, a number or a path as text. Anything else is an InputError."""
    if isinstance(value, bool) or not isinstance(value, str | Real | os.PathLike):
        shown = repr(value) if isinstance(value, bool) else f"a {type(value).__name__}"
        raise InputError(f"{name} is {shown}; it must be text, in quotes.")
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)
