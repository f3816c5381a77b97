"""The options of `adapt`."""

from dataclasses import dataclass

from tcga_cuts.api.options.applying import Applying
from tcga_cuts.api.options.running import Running
from tcga_cuts.base.options.declaring import Group, borrowed, option, options_of, settle
from tcga_cuts.base.options.kinds import Word
from tcga_cuts.methods.settings import Settings
from tcga_cuts.sources.inputs import FileInput

_ADAPTING = Group("Adapting the model", ("adapt",))
_SHOWN_AS = _ADAPTING.commands, _ADAPTING.section


@dataclass(frozen=True)
class Adapting:
    recalibrate: str = option(
        _ADAPTING,
        Word("auto", "yes", "no"),
        "auto",
        "Fit the absolute risks to the reference's outcomes; its patients then count as training patients. "
        "auto does if you give outcomes by --clinical, --time or --event.",
    )

    def __post_init__(self) -> None:
        settle(self)


OPTIONS = (
    *options_of(Adapting).values(),
    borrowed(Settings, "panel_size", *_SHOWN_AS),
    borrowed(Settings, "normalise", *_SHOWN_AS, paper=None),
    borrowed(Applying, "fill_missing_genes", *_SHOWN_AS),
    borrowed(Applying, "model_time_unit", *_SHOWN_AS),
    borrowed(FileInput, "expression", ("adapt",), help="A table of 20 or more samples of the new platform."),
    borrowed(Running, "out", ("adapt",), otherwise="results/NAME-adapted"),
)
