"""The client's pages in a real browser, on screen and on paper, with awkward names."""

import io
import json

import pypdfium2
import pytest
from tests.audit.scripted import _AIRFRAME, _WALKER, FORMULA_NAME, HTML_NAME, record
from tests.browser import chromium, serious_violations, tab

from lomoro.runs.export import write_csv, write_page
from lomoro.runs.saved import load_run

ALIKE = [f"{'delivery_van_edinburgh_' * 9:.198}{number:02}" for number in range(10)]
LONG = "W" * 200
CHANGES = {
    "name": LONG,
    "rules": {"separation": 1, "ceiling": 120, "radio_range": 900},
    "uavs": [{"id": name, "sensor_range": 8.1, **_AIRFRAME} for name in ("uav_1", LONG)],
    "stations": [{"id": LONG.lower(), "position": [60, 0], "charge_rate": 1}],
    "targets": [{"id": name, **_WALKER} for name in (*ALIKE, HTML_NAME)],
}
CUT_OFF = """[...document.querySelectorAll(".client :is(h1, h3, p, dd, li, th, td)")]
  .filter((it) => it.checkVisibility() && it.scrollWidth > it.clientWidth + 1)
  .map((it) => it.textContent)"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    path = record(tmp_path_factory.mktemp("run"), CHANGES).folder / "summary.json"
    field = {"judged_by": "detections", "began": "2026-07-04T12:00:00Z"}
    path.write_text(json.dumps(json.loads(path.read_text()) | field))
    return load_run(path.parent)


@pytest.fixture(scope="module")
def page(run):
    with chromium() as browser, tab(browser, offline=True) as page:
        page.goto(write_page(run).as_uri())
        yield page


def test_names_are_whole_and_stay_text(page):
    names = page.locator("#targets .name").all_text_contents()
    assert sorted(names) == sorted([*ALIKE, HTML_NAME, FORMULA_NAME])
    assert (page.locator(".client img").count(), page.evaluate("window.injected")) == (0, None)


@pytest.mark.parametrize(("width", "scheme"), [(1366, "dark"), (360, "light")])
def test_nothing_is_cut_off_or_too_faint(page, width, scheme):
    page.set_viewport_size({"width": width, "height": 800})
    page.emulate_media(color_scheme=scheme)
    assert page.evaluate(CUT_OFF) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert serious_violations(page) == []


def test_the_page_gives_the_same_tables_as_the_command(page, run, tmp_path):
    write_csv(run, tmp_path)
    links = page.locator("a.csv")
    names = {link.get_attribute("download") for link in links.all()}
    assert names == {path.name for path in tmp_path.iterdir()}
    with page.expect_download() as download:
        page.get_by_role("link", name="targets as CSV").click()
    saved = download.value
    assert saved.path().read_bytes() == (tmp_path / saved.suggested_filename).read_bytes()


def test_one_sheet_of_paper_holds_the_verdict_and_the_signatures(page):
    sheets = pypdfium2.PdfDocument(io.BytesIO(page.pdf(format="Letter")))
    first, *rest = (sheet.get_textpage().get_text_range() for sheet in sheets)
    for words in "FLIGHT", "14:00:00 to 14:02:10 CEST", "was not kept", "date and signature":
        assert words in first
    assert "Longest gap" in rest[0]
    assert f"Page {len(sheets)} of {len(sheets)}" in rest[-1]
    letters = "".join("".join(rest).split())
    assert all(name in letters for name in ALIKE)
