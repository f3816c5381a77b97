"""The options of reading a cohort and of analysing it."""

from tcga_cuts.base.options.declaring import borrowed, options_of
from tcga_cuts.methods.settings import Settings
from tcga_cuts.sources.inputs import FileInput, Selection, TcgaInput

OPTIONS = (
    *options_of(FileInput).values(),
    *options_of(TcgaInput).values(),
    *options_of(Selection).values(),
    *options_of(Settings).values(),
    borrowed(FileInput, "unit", ("fetch",), "TCGA downloads", help="fpkm, tpm or fpkm-uq.", otherwise="fpkm"),
)
