"""How much the genes add to the clinical factors, in words that a run and a validation share."""

from tcga_cuts.output.report.phrases import fixed, gain, ratio
from tcga_cuts.study.clinical.records import MethodValue

UNITS = {"point": "point", "SD": "SD of the score"}


def how_much(value: MethodValue, source: str) -> str:
    """The three C-indices, the gain and the adjusted hazard ratio. `source` names the genes' model."""
    if not (value.c_clinical and value.c_both):
        return "Too few patients could be compared to measure it."
    alone = f", {fixed(value.c_genes.value)} for the genes alone ({source})" if value.c_genes else ""
    sentence = (
        f"The held-out C-index is {fixed(value.c_clinical.value)} for the clinical factors alone{alone} and "
        f"{fixed(value.c_both.value)} for both: a gain of {gain(value.gain, '95% CI ')}."
    )
    if value.c_clinical.value < 0.5:
        sentence += (
            " The factors score under 0.5 because they have no effect here, or too few events to be fitted "
            "on; their noise pulls down the figure for both."
        )
    elif value.adds and value.gain and value.gain.low <= 0:
        sentence += " So the gain in ranking patients is too small for this cohort to show clearly."
    if adjusted := value.adjusted.hazard_ratio:
        sentence += (
            f" Adjusted for the factors, the hazard ratio per {UNITS[value.unit]} is {ratio(adjusted)}."
        )
    return sentence
