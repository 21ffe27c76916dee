"""What the docs offer works as it stands."""

import re
from pathlib import Path

import pytest

import lomoro

ROOT = Path(__file__).parents[1]


def python_in(page):
    [code] = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    return code


def test_the_planner_in_the_docs_keeps_the_promise(tmp_path, monkeypatch):
    (tmp_path / "my_module.py").write_text(python_in("docs/experiments.md"))
    monkeypatch.syspath_prepend(tmp_path)
    scenario = lomoro.load_scenario("paper_small", {"duration": 150, "controller": "kinematic"})
    run = lomoro.simulate(scenario, planner="my_module:FirstFit")
    assert run.misses == []
    assert run.count.ever_flew > 0


@pytest.mark.parametrize(
    "page", sorted([ROOT / "README.md", *ROOT.glob("docs/*.md")]), ids=lambda p: p.name
)
def test_links_lead_to_files_and_headings_that_exist(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text("utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
