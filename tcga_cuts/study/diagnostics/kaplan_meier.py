"""The names that validation imports from here."""

from tcga_cuts.study.curves.kaplan_meier import group_curves, median_follow_up, survival_at, time_axis

__all__ = ["group_curves", "median_follow_up", "survival_at", "time_axis"]
