"""The options of the commands that apply a saved model."""

from dataclasses import dataclass
from typing import Any

from tcga_cuts.api.options.running import Running
from tcga_cuts.base.options.declaring import Group, borrowed, option, options_of, settle
from tcga_cuts.base.options.kinds import Switch, Text, Word, is_collection
from tcga_cuts.methods.settings import Settings
from tcga_cuts.sources.inputs import FileInput

_BOTH = ("predict", "validate")
_APPLYING = Group("Applying the model", _BOTH)
_JUDGING = Group("Judging the model", ("validate",))


class _Times(Text):
    """Text with commas, since only the model can say what a time means."""

    def read(self, name: str, value: Any) -> str:
        return ",".join(map(str, value)) if is_collection(value) else super().read(name, value)


@dataclass(frozen=True)
class Applying:
    times: str | None = option(
        _APPLYING,
        _Times("A,B"),
        None,
        "Times to give survival at, as 12,36 or 1y,3y.",
        otherwise="1, 3 and 5 years",
    )
    transfer: str = option(
        _APPLYING,
        Word("none", "quantile"),
        "none",
        "For another scale or platform: carry each cut by its training quantile.",
    )
    trust_scale: bool = option(
        _APPLYING, Switch(), False, "Score a sample even if its values are off the model's scale."
    )
    fill_missing_genes: bool = option(
        _APPLYING, Switch(), False, "Give all patients the training median of a gene that is missing."
    )
    model_time_unit: str | None = option(
        _APPLYING, Text(), None, "days, months or years, if the model's training file did not say."
    )
    by: str | None = option(
        _JUDGING, Text("COLUMN"), None, "Also measure it in each level of this column, with a forest plot."
    )
    exclude_training: bool = option(_JUDGING, Switch(), False, "Leave out the model's training patients.")

    def __post_init__(self) -> None:
        settle(self)


OPTIONS = (
    *options_of(Applying).values(),
    borrowed(FileInput, "expression", ("predict",), help="A table of the new patients' expression."),
    borrowed(
        Settings,
        "normalise",
        _BOTH,
        section=_APPLYING.section,
        help="auto makes raw counts into counts per million if the model needs it.",
        paper=None,
    ),
    borrowed(
        Settings,
        "covariates",
        _JUDGING.commands,
        section=_JUDGING.section,
        help="Clinical columns that the genes must add to, besides the model's own.",
    ),
    borrowed(
        Settings,
        "strata",
        _JUDGING.commands,
        section=_JUDGING.section,
        help="Compare patients within these columns' levels.",
        otherwise="the model's",
    ),
    borrowed(Settings, "compare", _JUDGING.commands, section=_JUDGING.section),
    borrowed(Running, "out", _BOTH, otherwise="results/NAME-METHOD"),
)
