"""The options of `marker`."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any, get_args

from tcga_cuts.api.options.running import Running
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.options.declaring import Group, borrowed, option, options_of, settle
from tcga_cuts.base.options.kinds import File, Several, Text, Word, is_collection, text_of
from tcga_cuts.sources.inputs import Endpoint, FileInput
from tcga_cuts.study.marker.cut_rules import BEST, MEDIAN, CutRule, parse_cut

_MARKER = Group("The marker", ("marker",))

# Each signature's name, empty if it has none, and its genes, each with a weight or None.
Listed = tuple[tuple[str, tuple[tuple[str, float | None], ...]], ...]


class _Cut(Text):
    def read(self, name: str, value: Any) -> str:
        parts = value if is_collection(value) else [value]
        return parse_cut(",".join(text_of(name, part) for part in parts)).text


class _Signatures(File):
    """A file; or, from Python or TOML, a list of genes, their weights, or several of either by name."""

    def read(self, name: str, value: Any) -> Path | Listed:
        if isinstance(value, tuple) and value and all(isinstance(item, tuple) for item in value):
            return value
        value = _without_pandas(value)
        if not isinstance(value, Mapping) and not is_collection(value):
            return Path(text_of(name, value))
        is_by_name = isinstance(value, Mapping) and not all(isinstance(own, Real) for own in value.values())
        by_name = value if is_by_name else {"": value}
        return tuple((text_of(name, title), self._genes(name, own)) for title, own in by_name.items())

    def _genes(self, name: str, listed: Any) -> tuple[tuple[str, float | None], ...]:
        if isinstance(listed, Mapping) and all(isinstance(weight, Real) for weight in listed.values()):
            return tuple((text_of(name, gene).strip(), float(weight)) for gene, weight in listed.items())
        if not is_collection(listed):
            raise InputError(f"{name} must be a file, a list of genes, or a number for each gene.")
        return tuple((gene, None) for gene in Several(Text()).read(name, listed))


def _without_pandas(value: Any) -> Any:
    """A frame with the columns gene and weight, or a series of numbers by gene, as a dict of weights."""
    if {"gene", "weight"} <= set(getattr(value, "columns", ())):
        value = value.set_index("gene")["weight"]
    is_series_of_numbers = hasattr(value, "to_dict") and hasattr(value, "dtype") and value.dtype.kind in "fi"
    return value.to_dict() if is_series_of_numbers else value


@dataclass(frozen=True)
class Marking:
    cut: str | None = option(
        _MARKER,
        _Cut("RULE"),
        None,
        "best, median, tertiles, quartiles, values (5.2) or shares (25%,75%).",
        otherwise=f"{BEST}; with --treatment: {MEDIAN}",
    )
    signature: Path | Listed | None = option(
        _MARKER, _Signatures(), None, "Defines names: a list of genes, genes with weights, or a GMT file."
    )
    treatment: str | None = option(
        _MARKER,
        Text("COLUMN"),
        None,
        "A column of two arms: their effect in each group, and the interaction.",
    )

    def __post_init__(self) -> None:
        settle(self)
        if self.treatment and self.rule.is_searched:
            raise InputError(
                "--cut best cannot go with --treatment: at a cut that was searched for, the interaction's "
                "p-value would be wrong. Leave --cut out for the median, or give a cut fixed beforehand."
            )

    @property
    def rule(self) -> CutRule:
        return parse_cut(self.cut or (MEDIAN if self.treatment else BEST))


OPTIONS = (
    *options_of(Marking).values(),
    borrowed(
        FileInput,
        "endpoint",
        _MARKER.commands,
        kind=Several(Word(*get_args(Endpoint)), "OS,PFI"),
        help=f"One or more of {', '.join(get_args(Endpoint))}, side by side.",
    ),
    borrowed(Running, "out", _MARKER.commands, otherwise="results/NAME-marker"),
)
