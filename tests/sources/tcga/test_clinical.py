"""The survival rule, the portal's four layouts and TCGA-CDR, on small synthetic tables."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from tcga_cuts.base.errors import InputError
from tcga_cuts.sources.tcga.clinical_exports import is_tcga_clinical, read_tcga_clinical
from tcga_cuts.sources.tcga.clinical_rules import overall_survival, require_follow_up

PLAIN = "vital_status\tdays_to_death\tdays_to_last_follow_up\tgender"
LAYOUTS = {
    "early": f"submitter_id\t{PLAIN}\ttumor_stage\nA\talive\t--\t548\tfemale\tstage "
    "iia\nB\tdead\t365.0\t--\tmale\t--\n",
    "late 2019": f"submitter_id\t{PLAIN}\ttumor_stage\tsubmitter_id\tcase_submitter_id\n"
    + 2
    * "A\tAlive\t--\t548\tfemale\tstage ii\tA_treatment\t--\nB\tDead\t365\t--\tmale\t--\tB_treatment\t--\n",
    "middle": f"case_submitter_id\t{PLAIN}\tajcc_pathologic_stage\n"
    + 2 * "A\tAlive\t'--\t548\tfemale\tStage IIB\nB\tDead\t365\t20\tmale\tStage X\n",
    "2025": "cases.submitter_id\tdemographic.vital_status\tdemographic.days_to_death\t"
    "diagnoses.days_to_last_follow_up\tdemographic.sex_at_birth\tdiagnoses.ajcc_pathologic_stage\t"
    "diagnoses.diagnosis_is_primary_disease\nA\tAlive\t'--\t'--\tfemale\tStage IV\tFALSE\n"
    "A\tAlive\t'--\t548.0\tfemale\tStage II\tTRUE\nB\tDead\t365\t'--\tmale\t'--\t'--\n",
}
SAVED = {
    "as downloaded": str.encode,
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "semicolons": lambda text: text.replace("\t", ";").replace(".0", ",0").encode("utf-8-sig"),
    "titled": lambda text: f"My export\n\n{text}\n\n".encode(),
}


def table(tmp_path, text, name="clinical.tsv"):
    (tmp_path / name).write_text(text)
    return tmp_path / name


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_outcomes(tmp_path, layout, saved):
    path = tmp_path / "clinical.tsv"
    path.write_bytes(SAVED[saved](LAYOUTS[layout]))
    assert is_tcga_clinical([path])
    outcomes = read_tcga_clinical([path])[["time", "event", "sex", "stage"]].fillna({"stage": ""})
    assert outcomes.T.to_dict("list") == {"A": [548, 0, "female", "II"], "B": [365, 1, "male", ""]}


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        ([("Alive", 5, 9)], "alive with a date of death"),
        ([("Alive", None, None)], "alive with no follow-up time"),
        ([("Dead", None, 9)], "dead with no date of death"),
        ([("Not Reported", None, 9)], "vital status not reported"),
        ([("Dead", 5, None), ("Dead", 6, None)], "clinical records disagree on death"),
        ([("Dead", 5, None), ("Alive", None, 3)], "clinical records disagree on death"),
        ([("Dead", 5, 9)], ""),
    ],
)
def test_each_contradiction_has_one_rule(rows, problem):
    records = pd.DataFrame(rows, columns=["status", "death", "follow_up"]).assign(patient="A")
    assert overall_survival(records).loc["A", "problem"] == problem


def test_the_rule_on_random_records_in_any_order():
    rng = np.random.default_rng(0)
    patients = rng.integers(0, 50, 300)
    visits = np.where(rng.random(300) < 0.3, np.nan, rng.integers(1, 5000, 300))
    dead = patients % 3 == 0
    records = pd.DataFrame(
        {
            "patient": patients.astype(str),
            "status": np.where(dead, "Dead", "Alive"),
            "death": np.where(dead, patients + 1, np.nan),
            "follow_up": visits,
        }
    )
    outcomes = overall_survival(records)
    pd.testing.assert_frame_equal(outcomes, overall_survival(records.sample(frac=1, random_state=1)))
    for patient in set(patients):
        latest = max((day for day in visits[patients == patient] if day > 0), default=np.nan)
        np.testing.assert_equal(outcomes.loc[str(patient), "time"], latest if patient % 3 else patient + 1)


def test_follow_up_that_moved_to_its_own_table(tmp_path):
    cases = table(tmp_path, LAYOUTS["2025"].replace("548.0", "'--"))
    with pytest.raises(InputError, match=r"1 of 1 living patients.*release 42"):
        require_follow_up(read_tcga_clinical([cases]))
    visits = table(
        tmp_path, "cases.submitter_id\tfollow_ups.days_to_follow_up\nA\t700\nA\t'--\nA\t90\n", "follow_up.tsv"
    )
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        for path in (cases, visits):
            archive.write(path, path.name)
    for paths in ([cases, visits], [tmp_path], [tmp_path / "export.zip"]):
        assert read_tcga_clinical(paths)["time"].tolist() == [700, 365]


def test_deaths_that_mostly_lack_a_date_stop_the_run():
    with pytest.raises(InputError, match="2 of 3 patients who died"):
        require_follow_up(pd.DataFrame({"time": [np.nan, np.nan, 5, 9], "event": [1, 1, 1, 0]}))


@pytest.mark.parametrize("placeholder", ["--", "'--", "[Not Available]", "not reported", "NA", "#N/A", ""])
def test_placeholders_are_missing_times(tmp_path, placeholder):
    outcomes = read_tcga_clinical([table(tmp_path, LAYOUTS["early"].replace("548", placeholder))])
    assert outcomes.loc["A", "problem"] == "alive with no follow-up time"


@pytest.mark.parametrize(
    ("old", "new"), [("548", "1,548"), ("548", "1.548"), ("548", "soon"), ("alive", "1")]
)
def test_an_unclear_cell_is_named(tmp_path, old, new):
    with pytest.raises(InputError, match=f"clinical.tsv, line 2: .* is '{new}'"):
        read_tcga_clinical([table(tmp_path, LAYOUTS["early"].replace(old, new))])


def test_an_unknown_word_for_sex_is_reported(tmp_path, caplog):
    outcomes = read_tcga_clinical([table(tmp_path, LAYOUTS["early"].replace("female", "weiblich"))])
    assert outcomes["sex"].isna().tolist() == [True, False]
    assert "'weiblich'" in caplog.text


def test_cdr_as_the_outcomes_of_a_download(load, project, tmp_path):
    columns = {"bcr_patient_barcode": project.patients.index, "type": "BRCA", "gender": "FEMALE"}
    for number, endpoint in enumerate(["OS", "PFI", "DSS", "DFI"]):
        columns |= {endpoint: np.arange(17) % 2, f"{endpoint}.time": [100 + number] * 16 + ["#N/A"]}
    pd.DataFrame(columns).to_excel(tmp_path / "cdr.xlsx", sheet_name="TCGA-CDR")
    for number, endpoint in enumerate(["OS", "PFI", "DSS", "DFI"]):
        cohort = load(clinical=(tmp_path / "cdr.xlsx",), endpoint=endpoint)
        assert (cohort.origin.endpoint, cohort.survival.time.tolist()) == (endpoint, [100 + number] * 16)
        assert cohort.excluded[-1].reason == f"no {endpoint} in TCGA-CDR"
    with pytest.raises(InputError, match="rival"):
        read_tcga_clinical([tmp_path / "cdr.xlsx", table(tmp_path, LAYOUTS["early"])])
