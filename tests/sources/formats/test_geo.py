import pytest

from tcga_cuts.sources.formats.building import to_record
from tcga_cuts.sources.formats.framing import Record
from tcga_cuts.sources.formats.geo import characteristics

PLAIN = {"time": ["1.5", "2"], "status": ["dead", "alive"]}


@pytest.mark.parametrize(
    ("lines", "columns"),
    [
        ([["time: 1.5", "status: alive"], ["status: dead", "Time: 2"]], PLAIN),
        ([["time: 1.5; status: dead", "status: alive;time:2;"]], PLAIN),
        ([["time: 1.5, status: dead", "time: 2 | status: alive"]], PLAIN),
        ([["time=1.5, status=dead", "time = 2; status = alive"]], PLAIN),
        ([["Info: time: 1.5", "Info: status: alive"], ["Info: status: dead", "Info: time: 2"]], PLAIN),
        ([["Info: time: 1.5; status: dead", "Info: time: 2; status: alive"]], PLAIN),
        ([["Info: time=1.5; status=dead", "Info: time=2; status=alive"]], PLAIN),
        ([["A: B: time: 1.5", "A: B: time: 2"], ["A: B: status: dead", "A: B: status: alive"]], PLAIN),
        (
            [["OS: time: 3; event: 1", "OS: time: 4; event: 0"], ["Relapse: time: 1; event: 0", ""]],
            {"OS time": ["3", "4"], "OS event": ["1", "0"]}
            | {"Relapse time": ["1", ""], "Relapse event": ["0", ""]},
        ),
        ([["Relapse: months: 3", "Relapse: months: 4"]], {"Relapse months": ["3", "4"]}),
        ([["os (0=alive; 1: dead): 1", "os (0=alive; 1: dead): 0"]], {"os (0=alive; 1: dead)": ["1", "0"]}),
        ([["time, months: 1,5", "time, months: 2"]], {"time, months": ["1,5", "2"]}),
        ([["status: 1:DECEASED", "status: 0:LIVING"]], {"status": ["1:DECEASED", "0:LIVING"]}),
        ([["arm: A: drug, daily", "arm: B: none"]], {"arm": ["A: drug, daily", "B: none"]}),
    ],
)  # fmt: skip
def test_characteristics(lines, columns):
    rows = [
        ["!Sample_geo_accession", "GSM1", "GSM2"],
        *(["!Sample_characteristics_ch1", *row] for row in lines),
    ]
    table = characteristics([Record(line, to_record(row)) for line, row in enumerate(rows)], "series")
    assert {title: table.text(at) for at, title in enumerate(table.header) if at} == columns
