"""adaptation.html: where the adapted models came from, and the panel as a table to apply by hand."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from tcga_cuts.base.version import VERSION
from tcga_cuts.methods.table import METHODS
from tcga_cuts.output.report.pages import Figures, write_pages
from tcga_cuts.output.report.phrases import counted, duration, fixed, listed, percent, percent_interval
from tcga_cuts.output.report.table import Row, Table
from tcga_cuts.study.models.adapting import Adapted
from tcga_cuts.study.models.description import CutLine
from tcga_cuts.study.models.model import Model


def write_adaptation_page(
    adapted: Adapted, files: Mapping[str, str], out: Path, command: str, formats: Sequence[str]
) -> Path:
    """Write the page and its figure, and return the page. `files` has each model's path within `out`."""
    return write_pages(
        out,
        {"adaptation.html": "adaptation.html"},
        adaptation_figures(adapted),
        formats,
        maker="adapt",
        adapted=adapted,
        title=title(adapted),
        headline=_headline(adapted),
        evidence=evidence(adapted),
        cuts=cuts_table(adapted),
        totals=totals_table(adapted),
        files=files,
        command=command,
        version=VERSION,
    )


def adaptation_figures(adapted: Adapted) -> Figures:
    """By name; there is none for a model that was not cut again."""
    from tcga_cuts.output.report.figures.likeness import likeness_figure

    likeness = adapted.described.likeness
    return {"points-and-score": partial(likeness_figure, likeness)} if likeness else {}


def title(adapted: Adapted) -> str:
    model, step = adapted.model, adapted.model.adaptations[-1]
    label = METHODS[step.from_method].label if step.from_method in METHODS else step.from_method
    return f"{label} from {model.training.cohort}, adapted to {step.reference}"


def evidence(adapted: Adapted) -> str:
    """A sentence on what training showed, and that nothing has been shown on this platform."""
    model = adapted.model
    untested = "Only `validate`, on patients with outcomes, can show that it holds on this platform."
    if model.caution:
        return f"{model.caution} {untested}"
    if model.verdict.beats_chance and model.verdict.c_index is not None:
        of = "the genes and covariates together" if model.covariates else "the genes alone"
        return f"In training, the held-out C-index of {of} was {model.verdict.c_index:.2f}. {untested}"
    return f"Its file does not say how it did on held-out patients in training. {untested}"


def cuts_table(adapted: Adapted) -> Table:
    model, cuts = adapted.model, adapted.described.cuts
    unit = model.expression_unit or "the reference's unit"
    if model.derived:
        unit = f"the {model.derived.formula.kind}’s own unit"
    note = "† Barely expressed at its cut." if any(cut.barely_expressed for cut in cuts) else ""
    rows: list[Row]
    if not model.has_points:
        rows = [
            (_name(cut), f"≥ {cut.printed}", fixed(cut.coef, 3), percent(cut.share_above)) for cut in cuts
        ]
        return Table(
            ("Gene", f"Cut, in {unit}", "Adds to the score", "Reference samples there"), rows, note=note
        )
    rows = [
        (
            _name(cut),
            f"{'≥' if cut.points > 0 else '<'} {cut.printed}",
            percent(cut.share_above if cut.points > 0 else 1 - cut.share_above),
        )
        for cut in cuts
    ]
    return Table(("Gene", f"A point if, in {unit}", "Reference samples with it"), rows, note=note)


def totals_table(adapted: Adapted) -> Table:
    model, described = adapted.model, adapted.described
    quantity = "Cumulative incidence" if model.competes else "Event-free"
    titles = [f"{quantity} at {duration(time, model.time_unit)} (95% CI)" for time in described.times]
    rows = [
        (
            str(total.points),
            f"{total.samples:,}",
            total.group,
            *(percent_interval(own.complement() if model.competes else own) for own in total.survival),
        )
        for total in described.totals
    ]
    return Table(("Points", "Reference samples", "Risk group", *titles), rows)


def _headline(adapted: Adapted) -> str:
    def described(model: Model) -> str:
        if model.on_ranks:
            return f"a score of {counted(len(model.genes), 'gene')}"
        if model.has_points:
            return f"a panel of {counted(len(adapted.described.cuts), 'cut')}"
        return f"a model of {counted(len(model.measured_genes), 'gene')}"

    made = listed(map(described, adapted.models.values()))
    risks = "recalibrated" if adapted.model.adaptations[-1].risks_checked else "not yet tested there"
    return f"For this platform there is now {made}, {risks}."


def _name(cut: CutLine) -> str:
    name = cut.gene if cut.symbol in cut.gene else f"{cut.symbol} ({cut.gene})"
    return f"{name} †" if cut.barely_expressed else name
