import numpy as np
from sksurv.datasets import load_breast_cancer

from tcga_cuts.sources.demo import load_demo


def test_the_demo_cohort_is_the_one_that_scikit_survival_has():
    (table, outcome), cohort = load_breast_cancer(), load_demo()
    assert np.array_equal(cohort.expression.values, table[list(cohort.expression.genes)])
    assert np.array_equal([cohort.survival.event, cohort.survival.time], [outcome["e.tdm"], outcome["t.tdm"]])
