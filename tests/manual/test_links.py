"""The manual reads well in a clone too, where no site is built."""

import re
from pathlib import Path

import pytest

TOP = Path(__file__).parents[2]
PAGES = [TOP / "README.md", *sorted(TOP.glob("docs/**/*.md"))]
CODE = ("benchmarks", "docs", "examples", "launch", "src", "tests")
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(TOP)))


@every_page
def test_links_lead_to_files_and_headings_that_exist(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text("utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
            assert anchor in slugs, link


@every_page
def test_the_source_files_that_a_page_names_exist(page):
    files = [f"/{path}" for top in CODE for path in (TOP / top).rglob("*.py")]
    text = page.read_text("utf-8")
    names = re.findall(r"\b(?:[a-z_0-9]+/)+[a-z_0-9]+\.py\b", text)
    names += [f"benchmarks/{name}.py" for name in re.findall(r"-m benchmarks\.(\w+)", text)]
    assert [name for name in names if not any(file.endswith(f"/{name}") for file in files)] == []


@every_page
def test_pip_is_never_sent_to_look_for_lomoro_by_name(page):
    assert not re.search(r"pip install '?lomoro(\[[\w,]+\])?'?(?![^\n]*@)", page.read_text("utf-8"))
