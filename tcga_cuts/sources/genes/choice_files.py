"""The files of --gene-list, --candidates and --weights, read before the analysis starts."""

from pathlib import Path

from tcga_cuts.base.errors import InputError
from tcga_cuts.cohort.cohort import Cohort
from tcga_cuts.cohort.gene_choices import GeneChoices, TermRow
from tcga_cuts.sources.genes.gene_lists import find_listed
from tcga_cuts.sources.layout.small_files import read_table


def read_gene_choices(
    cohort: Cohort, gene_list: Path | tuple[str, ...] | None, candidates: str | Path, weights: Path | None
) -> GeneChoices:
    """What those files say. `candidates` is a file or the name of a spacing."""
    return GeneChoices(
        find_listed(cohort, gene_list, cohort.options.get("annotation")) if gene_list else None,
        _term_rows(candidates, "cut") if isinstance(candidates, Path) else None,
        _term_rows(weights, "weight") if weights else (),
    )


def _term_rows(path: Path, needed: str) -> tuple[TermRow, ...]:
    """A table with the columns `gene` and `needed`, which is `cut` or `weight`. Weights may name a cut."""
    table = read_table(path).rename(columns=lambda title: title.strip().casefold())
    if not {"gene", needed} <= set(table.columns) or table.empty:
        raise InputError(
            f"{path.name} needs the columns gene and {needed}, with at least one row; it has "
            f"{', '.join(table.columns)}."
        )

    def number(row: dict[str, str], column: str) -> float | None:
        if column not in (needed, "cut") or (column != needed and not row.get(column)):
            return None
        try:
            return float(row[column])
        except ValueError:
            raise InputError(
                f"{path.name}: the {column} of {row['gene']} is '{row[column]}', not a number."
            ) from None

    rows = table.to_dict("records")
    return tuple(TermRow(row["gene"], number(row, "cut"), number(row, "weight"), path.name) for row in rows)
