"""The check that users run against the live GDC, here only against the loopback server."""

from click.testing import CliRunner

from tcga_cuts.sources.live_check import main


def test_it_passes_after_two_files(server):
    result = CliRunner().invoke(main, ["brca", "--gdc-url", server.url])
    assert (result.exit_code, result.output.count("ok  "), len(server.downloads())) == (0, 3, 2)


def test_it_fails_when_the_interface_has_changed(server):
    server.removed_fields = {"cases.samples.preservation_method"}
    result = CliRunner().invoke(main, ["brca", "--gdc-url", server.url])
    assert result.exit_code == 1
    assert "preservation_method" in result.output
