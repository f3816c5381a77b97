"""The options of `pool`, beyond those of every command that analyses a cohort."""

from tcga_cuts.base.options.declaring import borrowed
from tcga_cuts.methods.settings import Settings

OPTIONS = (borrowed(Settings, "panel_size", ("pool",)),)
