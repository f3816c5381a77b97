"""From a marker's name to its value in each patient. A name is parsed, and never evaluated."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property

import numpy as np

from tcga_cuts.base.arrays import Floats
from tcga_cuts.base.errors import InputError
from tcga_cuts.base.notes import Notes
from tcga_cuts.base.phrasing import count, shorten, some
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.cohort.derived import (
    ZERO_RULE,
    Formula,
    Signature,
    fit_formula,
    is_linear,
    varies,
    zero_floors,
)
from tcga_cuts.cohort.gene_identity import current_symbol
from tcga_cuts.cohort.matching import GeneIndex
from tcga_cuts.cohort.probes import PROBE_RULE, choose_probe, require_probe
from tcga_cuts.cohort.units import runs_backwards
from tcga_cuts.study.marker.records import Definition
from tcga_cuts.study.scan.named import refuse_if_left_out

ALL = "all"  # as a name, it stands for every signature that was given
_FLAG = "marker"
_AS_LOGS = (
    "are taken to be logarithms or z-scores already (if they are not, name their unit, as in --unit tpm)"
)


class UnknownName(InputError):
    """The cohort has no gene of that name."""


@dataclass(frozen=True)
class Marker:
    name: str
    values: Floats  # one for each patient, in double precision; NaN where missing
    definition: Definition
    formula: Formula | None = None  # None for a gene
    logarithms: Floats | None = None  # of a gene whose values are amounts, such as TPM


def with_all_listed(names: Sequence[str], signatures: Sequence[Signature]) -> tuple[str, ...]:
    """The names, each once, with those of the signatures in place of `all`."""
    defined = [signature.name for signature in signatures]
    means_all = bool(defined) and ALL not in map(str.casefold, defined)
    listed = (defined if means_all and name.casefold() == ALL else [name] for name in names)
    return tuple(dict.fromkeys(name for own in listed for name in own))


class Definer:
    """Finds markers among one cohort's genes."""

    def __init__(self, cohort: Cohort, names: Sequence[str], signatures: Sequence[Signature]) -> None:
        expression, self._signatures = cohort.expression, signatures
        self._expression, self._clinical = expression, {str(title).casefold() for title in cohort.clinical}
        self._index = GeneIndex(expression.genes, expression.symbols)
        self._by_name = self._signatures_by_name(names)

    @cached_property
    def is_linear(self) -> bool:
        return is_linear(self._expression)

    def marker(self, name: str, notes: Notes) -> Marker:
        """A signature of that name, else a gene, else a ratio of two genes. Failing all, an InputError."""
        if name in self._by_name:
            return self._signature(name, self._by_name[name], notes)
        if "/" not in name or self._is_own_name(name):
            return self._gene(name, notes)
        return self._ratio(name, notes)

    def _signatures_by_name(self, names: Sequence[str]) -> dict[str, Signature]:
        """A list that has no name of its own answers to its file's, or to the one name that is no gene's."""
        defined = {own.name.casefold(): own for own in self._signatures}
        exactly = {own.name: own for own in self._signatures}
        found = {
            name: exactly.get(name, defined[name.casefold()]) for name in names if name.casefold() in defined
        }
        if found or not self._signatures:
            return found
        free = [name for name in names if not ("/" in name or current_symbol(name) or self._is_gene(name))]
        if len(free) == 1 and self._signatures[0].named_by_file:
            return {free[0]: self._signatures[0]}
        close = [own for name in names for own in get_close_matches(name.casefold(), defined, n=3)]
        offered = some((defined[name].name for name in dict.fromkeys(close or defined)), 8)
        raise InputError(
            f"--signature has no effect, as {some(names)} is not among its names. "
            f"{'Did you mean' if close else 'It defines'} {offered}{'?' if close else '.'} "
            f"The name {ALL} stands for every signature in it."
        )

    def _is_gene(self, name: str) -> bool:
        return bool(self._index.look_up([name], [name])[0].columns)

    def _is_own_name(self, name: str) -> bool:
        """With its slash: HLA-A/B is not to be found as the gene HLA.A.B, nor A/B as a probe of both."""
        labels = (*self._expression.genes, *self._expression.symbols)
        return name.casefold() in (label.casefold() for label in labels if "/" in label)

    def _column(self, name: str, notes: Notes) -> int:
        try:
            if not self._is_gene(name):
                refuse_if_left_out(name, self._expression, _FLAG)
                self._refuse_if_clinical(name)
            return require_probe(self._expression, self._index, name, _FLAG, notes)
        except InputError as error:
            raise UnknownName(str(error).removeprefix(f"{_FLAG}: ")) from None

    def _refuse_if_clinical(self, name: str) -> None:
        if name.casefold() in self._clinical:
            raise InputError(
                f"'{shorten(name)}' was read as a clinical column, and not as a gene. If it is a column of "
                f"numbers in the table of expression, add --genes '{shorten(name)}'."
            )

    def _values(self, columns: Sequence[int]) -> Floats:
        """Rows × genes. Single precision counts by its written digits, lest 5.2 be below a cut of 5.2."""
        values = self._expression.values[:, list(columns)]
        wide = values.astype(str).astype(np.float64) if values.dtype == np.float32 else values
        return np.where(np.isfinite(wide), wide, np.nan)

    def _genes(self, columns: Sequence[int]) -> tuple[str, ...]:
        return tuple(self._expression.genes[column] for column in columns)

    def _gene(self, name: str, notes: Notes) -> Marker:
        column, unit = self._column(name, notes), self._expression.unit
        values = self._values([column])
        if runs_backwards(unit):
            notes.say(f"{name} is in {unit}, so its high group is the one with less of it.")
        logs = np.log2(np.maximum(values, zero_floors(values)))[:, 0] if self.is_linear else None
        return Marker(name, values[:, 0], Definition("gene", self._genes([column]), unit), logarithms=logs)

    def _ratio(self, name: str, notes: Notes) -> Marker:
        parts = self._sides(name)
        columns = [self._column(part, notes) for part in parts]
        if columns[0] == columns[1]:
            raise InputError(f"{shorten(name)} divides a gene by itself. Name two genes.")
        values, unit = self._values(columns), self._expression.unit
        for part, is_varied in zip(parts, varies(values), strict=True):
            if not is_varied:
                raise InputError(
                    f"{shorten(part)} is the same in every patient, so {shorten(name)} is no ratio."
                )
        formula = fit_formula("ratio", np.array([1.0, -1.0]), values, linear=self.is_linear, unit=unit)
        if self.is_linear:
            notes.say(f"{name} is the log2 of that ratio, and so is its cut: 1 means twice as much.")
            self._note_zeros(name, values, notes)
        else:
            notes.say(f"{name} is a difference, as the values {_AS_LOGS}.")
        unit = "log2 ratio" if self.is_linear else "log ratio"
        return Marker(name, formula.apply(values), Definition("ratio", self._genes(columns), unit), formula)

    def _sides(self, name: str) -> tuple[str, str]:
        """Either gene's own name may hold a slash too."""
        splits = [(name[:at].strip(), name[at + 1 :].strip()) for at, sign in enumerate(name) if sign == "/"]
        for sides in splits:
            if all(side and ("/" not in side or self._is_own_name(side)) for side in sides):
                return sides
        raise InputError(f"'{shorten(name)}' is neither a gene nor a ratio of two, such as HOXB13/IL17RB.")

    def _signature(self, name: str, signature: Signature, notes: Notes) -> Marker:
        listed = signature.genes
        column_of = self._columns_of(name, listed, notes)
        weights: dict[int, float] = {}
        for gene, weight in zip(listed, signature.weights or [1.0] * len(listed), strict=True):
            if gene in column_of:  # a gene that is listed under two names counts once
                weights.setdefault(column_of[gene], weight)
        values, given = self._values(list(weights)), np.array(list(weights.values()))
        given = given if signature.weights else given / len(given)
        formula = fit_formula("signature", given, values, linear=self.is_linear, unit=self._expression.unit)

        what = "weighted sum" if signature.weights else "mean"
        made = f"{name} is the {what} of {count(len(weights), 'gene')}, each standardised"
        notes.say(f"{made} after taking logarithms." if self.is_linear else f"{made}; the values {_AS_LOGS}.")
        if self.is_linear:
            self._note_zeros(name, values, notes)
        not_found = tuple(gene for gene in listed if gene not in column_of)
        definition = Definition("signature", self._genes(list(weights)), "score", not_found)
        return Marker(name, formula.apply(values), definition, formula)

    def _columns_of(self, name: str, listed: tuple[str, ...], notes: Notes) -> dict[str, int]:
        """Of the listed genes that are here and vary, which must be at least half of them."""
        matches = dict(zip(listed, self._index.look_up(listed, listed), strict=True))
        present = {
            gene: choose_probe(self._expression, own.columns) for gene, own in matches.items() if own.columns
        }
        is_varied = varies(self._expression.values[:, list(present.values())])
        found = {
            gene: column for (gene, column), usable in zip(present.items(), is_varied, strict=True) if usable
        }
        if lacking := [gene for gene in listed if gene not in found]:
            lack = (
                f"{len(lacking):,} of the {count(len(listed), 'gene')} of {shorten(name)} were not found, or "
                f"are not expressed: {some(lacking, 12)}."
            )
            if 2 * len(found) < len(listed):
                raise InputError(
                    f"{lack} A signature needs at least half of its genes. The genes here are named like "
                    f"{some(self._expression.symbols[:3])}."
                )
            notes.warn(f"{lack} The signature is made from the other {len(found):,}.")
        symbols = self._expression.symbols
        if aliased := [f"{gene} as {symbols[at]}" for gene, at in found.items() if matches[gene].by_alias]:
            notes.say(f"{name}: matched by alias, {some(aliased, 12)}.")
        if several := [gene for gene in found if len(matches[gene].columns) > 1]:
            notes.say(f"{name}: of the several probes of {some(several)}, {PROBE_RULE} is used.")
        return found

    def _note_zeros(self, name: str, values: Floats, notes: Notes) -> None:
        if affected := int((values <= 0).any(axis=1).sum()):
            notes.say(f"{name} has a gene at zero in {count(affected, 'patient')}; {ZERO_RULE}.")
