import numpy as np


def assert_whole(cohort, project, unit="fpkm", barcode_length=28):
    """The cohort is exactly what the synthetic project was made from."""
    assert cohort.samples == tuple(file.barcode[:barcode_length] for file in project.primaries)
    assert cohort.expression.genes == tuple(project.genes)
    assert cohort.expression.symbols == tuple(project.symbols)
    assert cohort.expression.values.dtype == np.float32
    np.testing.assert_array_equal(
        cohort.expression.values, project.values(project.primaries, unit).astype(np.float32)
    )
    assert cohort.patients == tuple(project.patients.index)
    np.testing.assert_array_equal(cohort.survival.time, project.patients["time"])
    np.testing.assert_array_equal(cohort.survival.event, project.patients["event"])
    centre = {"sequencing_centre": ["07"] * len(cohort.samples)} if barcode_length == 28 else {}
    covariates = project.patients[["age", "sex", "stage"]].to_dict("list")
    assert cohort.clinical.to_dict("list") == covariates | centre
    assert len(cohort.samples) + len(cohort.excluded) == len(project.files)


def reasons(cohort):
    return {exclusion.name: exclusion.reason for exclusion in cohort.excluded}
