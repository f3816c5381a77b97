"""The scan's findings in plain words, for its page and the terminal."""

import math

from tcga_cuts.output.report.phrases import chance, counted, duration, hazard_ratio, listed, percent, ratio
from tcga_cuts.study.curves.kaplan_meier import TimeAxis
from tcga_cuts.study.scan.drift import Drift
from tcga_cuts.study.scan.findings import ScanFindings, ScannedGene

_LONGEST_NAME = 80
_SHORT_TABLE = 200  # genes
NOT_CUT = {
    "non-finite": "it has an infinite value",
    "too few events": "the patients in whom it was measured have fewer than 10 events",
    "constant": "it has the same value in every patient",
    "mostly zero": "it is zero in about 90% of the patients or more",
    "too many ties": "no value leaves 10% of the patients on each side",
    "adds nothing": "each of its cuts only repeats the covariates or the strata",
}
SHAPES = {
    "step": "A jump fits better than a trend, even allowing for the search.",
    "slope": "A trend fits better than a jump: the cut is a convenience, and risk changes gradually.",
    "unclear": "These data do not show whether risk jumps at the cut or changes gradually.",
}


def name_of(gene: ScannedGene) -> str:
    """Its symbol, cut short if it is very long."""
    name = gene.symbol
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def figure_name(gene: ScannedGene, scan: ScanFindings) -> str:
    """How the names of the gene's figures start. Genes that share a symbol are told apart by their ids."""
    namesakes = {own.gene for own in (*scan.named, *scan.best) if own.portrait and own.symbol == gene.symbol}
    return f"scan-{gene.symbol}-{gene.gene}" if len(namesakes) > 1 else f"scan-{gene.symbol}"


def plain_ratio(gene: ScannedGene) -> str:
    """The hazard ratio at the best cut, with no allowance for the search."""
    return hazard_ratio(gene.hazard_ratio, gene.ci_low, gene.ci_high)


def corrected_ratio(gene: ScannedGene) -> str:
    """The hazard ratio that allows for choosing the cut."""
    return hazard_ratio(gene.corrected_hazard_ratio, gene.corrected_low, gene.corrected_high)


def adjustment(scan: ScanFindings) -> str:
    """Such as "adjusted for age, within each cohort"; empty for the plain design."""
    kinds = {"adjusted for": scan.covariates, "stratified by": scan.strata}
    return ", ".join(f"{words} {listed(names)}" for words, names in kinds.items() if names)


def headline(scan: ScanFindings) -> str:
    """One sentence on how many genes pass."""
    rate, scanned, passing = percent(scan.fdr), scan.scanned, scan.passing
    if not scanned:
        return "No gene can be cut."
    if scanned == 1:
        return f"The one gene’s best cut is {'' if passing else 'not '}significant at {rate}."
    if not passing:
        return f"None of the {scanned:,} genes has a cut that passes a {rate} false discovery rate."
    verb = "has" if passing == 1 else "have"
    return f"{passing:,} of {scanned:,} genes {verb} a cut that passes a {rate} false discovery rate."


def tone(scan: ScanFindings) -> str:
    """The class of the verdict's box."""
    held = scan.halves and scan.halves["confirmed"] >= 0.5 and not scan.already_screened
    return "negative" if not scan.passing else "holds" if held else "mixed"


def findings(scan: ScanFindings) -> list[str]:
    """Sentences on what chance would give, and on what the halves confirmed."""
    sentences = []
    if (by_chance := scan.scanned * scan.fdr) >= 1:
        sentences.append(
            f"Taken one at a time, {counted(scan.below_level, 'gene')} would count as significant "
            f"(corrected p below {scan.fdr}), where chance alone gives about {by_chance:,.0f}."
        )
    if halves := scan.halves:
        chosen, other = halves["hazard_ratio_chosen"], halves["hazard_ratio_other"]
        best = "best gene" if halves["genes"] == 1 else f"{halves['genes']} best genes"
        sentences.append(
            f"As a check, the scan was repeated on {halves['halves']} random halves of the patients, and the "
            f"cuts of each half’s {best} were tried on the other half. There, "
            f"{percent(halves['same_direction'])} kept their direction (50% would by chance) and "
            f"{percent(halves['confirmed'])} were also significant (2.5% by chance)."
        )
        if 0 < chosen * other < math.inf:
            sentences.append(
                f"Their median hazard ratio was {chosen:.2f} where they were chosen, and {other:.2f} in the "
                "other half."
            )
        if 0 < scan.passing < halves["genes"] / 2:
            sentences.append(
                f"With so few genes passing, most of those {halves['genes']} were not expected to hold."
            )
    return sentences


def evidence(gene: ScannedGene, scan: ScanFindings) -> str:
    """What may be said of one gene that was cut."""
    side = f"Risk is {'higher' if gene.z > 0 else 'lower'} at or above the cut"
    if gene.q_value < scan.fdr:
        beyond = f" and among {scan.scanned:,} genes" if scan.scanned > 1 else ""
        return f"{side}. That is significant, even allowing for the search among cuts{beyond}."
    if gene.p_value < scan.fdr:
        return (
            f"{side}. That is significant if you chose this gene before seeing these data, but not as one of "
            f"{counted(scan.scanned, 'gene')} searched."
        )
    return f"Not significant: {percent(gene.p_value)} of genes with no effect have a best cut this good."


def drift_sentence(drift: Drift | None, axis: TimeAxis) -> str:
    """The effect early and late if the hazards are not proportional; otherwise empty."""
    if not drift or not drift.fails or drift.divided_at is None:
        return ""
    return (
        f"Hazards are not proportional (p = {chance(drift.p_value)}), so one hazard ratio is an average: the "
        f"plain ratio is {ratio(drift.early)} up to {duration(drift.divided_at / axis.per_unit, axis.unit)}, "
        f"and {ratio(drift.late)} after."
    )


def cautions(scan: ScanFindings) -> list[str]:
    """Sentences on what the corrections cannot cover."""
    found = []
    if scan.already_screened:
        found.append(
            "These genes had already been picked using these patients’ outcomes. No correction here allows "
            "for that, so p-values, q-values and the halves are all too favourable."
        )
    elif 1 < scan.genes <= _SHORT_TABLE:
        found.append(
            f"If these {scan.genes} genes were picked using these patients’ outcomes, no correction here "
            "allows for that, and p-values, q-values and the halves are all too favourable."
        )
    if scan.repeated_patients:
        found.append(
            "Some patients have several samples, which count as independent: p-values are too small."
        )
    return found
