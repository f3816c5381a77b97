"""The gene symbols in a cell of an array's annotation, as GEO's platform tables write them."""

from tcga_cuts.cohort.gene_identity import PROBE_SEPARATOR
from tcga_cuts.sources.formats.cells import is_missing

ASSIGNMENT_HEADING = "geneassignment"


def probe_symbols(cell: str) -> str:
    """Each gene once, with PROBE_SEPARATOR between them; "" if there is none.

    The cell is 'A', 'A///B', or Affymetrix's 'accession // A // description // band // id /// ...'.
    """
    if "//" not in cell:
        return "" if is_missing(cell) else cell.strip()
    symbols = []
    for entry in cell.split("///"):
        fields = [field.strip() for field in entry.split("//")]
        symbols.append(fields[1] if len(fields) > 1 else fields[0])
    return PROBE_SEPARATOR.join(symbol for symbol in dict.fromkeys(symbols) if not is_missing(symbol))
