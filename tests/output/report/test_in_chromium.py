import shutil

import pytest

from tcga_cuts.output.report.index import write_index
from tests.output.report.browser import LAPTOP, chromium, layout_faults
from tests.output.report.synthetic import ODD_NAMES


@pytest.fixture(scope="module")
def browser():
    with chromium() as own:
        yield own


@pytest.fixture
def visit(browser):
    """Opens a file, and fails the test on any console message, error, dialog or request for another file."""
    page, noise, opened = browser.new_page(viewport=LAPTOP), [], []
    for event in "console", "pageerror", "dialog":
        page.on(event, lambda what: noise.append(str(what)))
    page.on("request", lambda request: request.url in opened or noise.append(request.url))

    def open_file(path):
        opened.append(path.as_uri())
        page.goto(path.as_uri())
        return page

    yield open_file
    page.close()
    assert noise == []


@pytest.mark.parametrize("results", ["no_cuts", "odd", "with_panel", "designed"])
def test_nothing_overlaps_or_is_clipped_on_a_laptop_on_a_phone_or_in_print(visit, results, request):
    folder = request.getfixturevalue(results)
    shown = set()
    for file in folder.glob("report*.html"):
        page = visit(file)
        assert layout_faults(page) == []
        links = page.locator("a").evaluate_all("links => links.map(link => link.getAttribute('href'))")
        shown |= {link.partition("#")[0] for link in links if not link.startswith(("#", "https:"))}
    assert shown == {
        path.relative_to(folder).as_posix() for path in (*folder.glob("*.html"), *folder.glob("figures/*"))
    }


def test_the_layout_check_sees_faults(visit, planted):
    page = visit(planted / "report.html")
    page.add_style_tag(content="svg text { font-size: 40px !important } h1 { width: 2000px }")
    faults = " ".join(layout_faults(page))
    assert "is clipped" in faults and "overlaps" in faults and "px wide" in faults


def test_the_answer_fits_the_first_screen(visit, planted):
    page = visit(planted / "report.html")
    summary = page.locator("#summary")
    assert summary.evaluate("part => part.getBoundingClientRect().bottom") < LAPTOP["height"]
    for expected in "239", "better than chance", "C-index", "genes alone", "--compare":
        assert expected in summary.inner_text()


def test_names_appear_as_typed(visit, odd):
    page = visit(odd / "report.html")
    assert page.locator("h1").inner_text() == "<u>co</u> & $h$"
    for file, section in ("record", "#input"), ("cuts", "#cuts"):
        text = visit(odd / f"report-{file}.html").locator(section).text_content()
        assert all(name in text for name in ODD_NAMES)
    assert any(
        "<s>$u$</s>" in label
        for label in visit(odd / "report-genes.html").locator("svg text").all_text_contents()
    )
    for file in odd.glob("report*.html"):
        assert visit(file).locator("script, u, s, svg b").count() == 0


def test_folded_tables_are_printed(visit, planted):
    page = visit(planted / "report-comparison.html")
    folds = page.locator("table.folds")
    assert not folds.evaluate("table => table.checkVisibility()")
    page.emulate_media(media="print")
    assert folds.evaluate("table => table.checkVisibility()")


def test_the_index_leads_to_each_report(visit, planted, odd, tmp_path):
    folders = [shutil.copytree(odd, tmp_path / "a #1?"), shutil.copytree(planted, tmp_path / "b")]
    page = visit(write_index(tmp_path, folders))
    links = page.locator(".verdict a").evaluate_all("links => links.map(link => link.href)")
    assert links == [(folder / "report.html").as_uri() for folder in folders]
    assert page.locator(".verdict a").first.inner_text() == "<u>co</u> & $h$"
    assert layout_faults(page) == []
