import sys

from tcga_cuts.base.early_imports import needing_later, while_importing


def test_a_library_that_fails_to_import_is_no_fault_of_the_work(tmp_path, monkeypatch):
    (tmp_path / "broken_library.py").write_text("raise ValueError('built for another numpy')")
    (tmp_path / "sound_library.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    with needing_later("broken_library", "sound_library"):
        assert while_importing(lambda: "read") == "read"
    assert sys.modules.pop("sound_library")
