"""Where a saved model came from, and what is known of how well it predicts."""

from dataclasses import dataclass

from tcga_cuts.base.phrasing import count
from tcga_cuts.numerics.panel.signal import SIGNAL_LEVEL


@dataclass(frozen=True)
class Training:
    cohort: str
    protocol: str
    patients: int
    events: int | None
    patient_hashes: tuple[str, ...]  # of their names
    profile_hashes: tuple[str, ...] = ()  # of their values of the model's genes, and of `profile_genes`
    endpoint: str = ""
    genes: int = 0  # in the whole matrix whose unit the model is in
    subgroup: tuple[str, ...] = ()
    max_time: float | None = None
    delayed_entry: bool = False
    profile_genes: tuple[tuple[str, ...], ...] = ()  # a list for each cohort whose outcomes were used


@dataclass(frozen=True)
class Verdict:
    """What training showed. None stands for what was not measured."""

    beats_chance: bool | None = None  # on held-out patients; with covariates, whether the genes add to them
    c_index: float | None = None  # held out
    signal_p: float | None = None  # of the test that the genes predict at all

    @property
    def is_negative(self) -> bool:
        if self.beats_chance is not None:
            return not self.beats_chance
        return self.signal_p is not None and self.signal_p > SIGNAL_LEVEL

    def caution(self, cohort: str, adjusted: bool) -> str:
        """A sentence for a model that is not known to predict, and "" for any other."""
        if not self.is_negative:
            return ""
        rival = "chance, given its covariates," if adjusted else "chance"
        if self.beats_chance is None:
            evidence = f"the test for signal gave p = {self.signal_p:.2g}"
        elif self.c_index is None or adjusted:
            evidence = "on held-out patients"
        else:
            evidence = f"its held-out C-index was {self.c_index:.2f}"
        return f"This model did not beat {rival} in {cohort} ({evidence}), so its scores may mean nothing."


@dataclass(frozen=True)
class Adaptation:
    """One carrying of a model to the platform of some reference samples."""

    reference: str
    samples: int
    from_method: str
    genes: int  # of the model that was carried
    genes_found: int
    weight_found: float | None = None  # their share of the squared weights of a model of all genes
    from_file: str = ""
    from_sha256: str = ""
    risks_checked: bool = False  # whether the absolute risks were fitted to the reference's outcomes
    patients: int = 0  # with those outcomes
    events: int = 0

    def origin(self, training: Training) -> str:
        """A sentence on where the adapted model came from."""
        return (
            f"The model was made from {self.from_method} of {training.cohort} "
            f"({count(training.patients, 'patient')}), and adapted to {self.reference} on "
            f"{count(self.samples, 'reference sample')} with {self.genes_found:,} of its "
            f"{count(self.genes, 'gene')}."
        )

    def standing_of_risks(self, has_risks: bool) -> str:
        """A sentence on whether its absolute risks have been checked."""
        if self.risks_checked:
            return (
                f"Its absolute risks were recalibrated on {count(self.patients, 'patient')} of "
                f"{self.reference} with {count(self.events, 'event')}."
            )
        if not has_risks:
            return "It ranks patients, and has no absolute risks until it is adapted with outcomes."
        return f"Its absolute risks are the training cohort's, and have not been checked in {self.reference}."
