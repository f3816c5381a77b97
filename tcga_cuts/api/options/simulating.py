"""The options of `simulate`. Those that share a name with an option of the analysis take lists here."""

from tcga_cuts.base.options.declaring import options_of
from tcga_cuts.study.simulation.studies import Simulation

OPTIONS = tuple(options_of(Simulation).values())
