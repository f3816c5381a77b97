from tcga_cuts.cohort.units import runs_backwards


def test_only_cycles_run_backwards():
    backwards = [
        "Ct",
        "CT",
        "cq",
        "Cp",
        "delta Ct",
        "delta-Ct",
        "dCt",
        "ΔCt",
        "ΔΔCq",
        "Ct Mean",
        "RT-qPCR Ct",
    ]
    forwards = ["", "TPM", "cpm", "counts", "-dCt", "−ΔCt", "minus delta Ct", "neg_dCt", "2^-ddCt", "40-Ct"]
    assert [unit for unit in (*backwards, *forwards) if runs_backwards(unit)] == backwards
