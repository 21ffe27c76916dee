"""The parts of the display that need no ROS."""

from dataclasses import replace
from itertools import combinations

import pytest
import shapely
import yaml
from tests.runs.moments import LONG_ALERT, crowded
from tests.scenario.samples import refusal
from tests.sites import roads, scenario, target

from lomoro.ros.bringup.options import LaunchOptions
from lomoro.ros.bringup.rviz_config import write_rviz_config
from lomoro.runs.plots.framing import action_bounds
from lomoro.runs.rviz import labels, panel, sheet
from lomoro.runs.rviz.layout import Layout
from lomoro.runs.rviz.palette import TEXT, share_out
from lomoro.scenario.files import load_scenario


def test_each_uav_says_why_it_is_going_where_it_is():
    _, scene = crowded()
    assert [scene.purpose(scene.uavs[number - 1]) for number in (5, 6, 13, 8, 14)] == [
        ("sweeps for", ["van", "t1"]),
        ("follows", ["van"]),
        ("returns to", ["west"]),
        ("failed", []),
        ("watching", []),
    ]


def test_a_uav_keeps_its_colour_and_one_that_takes_off_gets_a_free_one():
    before = share_out(list("abcdef"), {})
    after = share_out(list("agcdef"), before)
    assert after == {name: before[name.replace("g", "b")] for name in "agcdef"}
    assert len(set(after.values())) == 6


def test_labels_cover_nothing_and_the_urgent_come_first():
    layout, placer = Layout(760), labels.LabelPlacer()
    crowd = [
        labels.Label("names", f"{k}", f"walker_{k}", (k % 6 * 25, k // 6 * 25, 0), 6, TEXT, -k)
        for k in range(36)
    ]
    placed = list(placer.place(crowd, layout))
    assert placed[0][0] is crowd[-1]
    assert 8 < len(placed) < len(crowd)
    boxes = [shapely.Point(layout.seen_at(*each.place)).buffer(6) for each in crowd]
    for label, place in placed:
        (u, v), half = layout.seen_at(*place), 3 * len(label.words)
        boxes.append(shapely.box(u - half, v - 6, u + half, v + 6))
    assert not any(a.intersects(b) for a, b in combinations(boxes, 2))
    last, place = placed[-1]
    assert list(placer.place([last], layout)) == [(last, place)], "it jumped when room came free"


def test_an_alert_is_broken_and_cut_only_between_words():
    lines = sheet.wrapped(LONG_ALERT, 300, 3)
    *words, dots = " ".join(lines).split()
    assert (len(lines), dots) == (3, "…")
    assert words == LONG_ALERT.split()[: len(words)]
    assert max(map(sheet.width_of, lines)) <= 300


@pytest.mark.parametrize("height", [panel.LEAST_HEIGHT, panel.HEIGHT])
def test_no_text_on_a_crowded_panel_covers_another_or_leaves_it(monkeypatch, height):
    written, write = [], sheet.Sheet.text

    def spy(self, x, middle, words, colour, size=sheet.BODY, bold=False, right=False):
        width = write(self, x, middle, words, colour, size, bold, right)
        left = x - width if right else x
        written.append(
            (words, shapely.box(left, middle - size / 2, left + width, middle + size / 2))
        )
        return width

    monkeypatch.setattr(sheet.Sheet, "text", spy)
    site, scene = crowded()
    scene = replace(scene, estimated=True, notice="The mission is paused.", faults=["it is silent"])
    page = shapely.box(0, 0, *panel.draw_panel(scene, site, height).size)
    assert [words for words, box in written if not page.contains(box)] == []
    assert [(a, b) for (a, one), (b, two) in combinations(written, 2) if one.overlaps(two)] == []
    assert {"© Us", "24 targets", "lost, 9 s late", "it is silent"} <= {
        words for words, _ in written
    }


def test_the_action_is_framed_and_not_the_outlying_roads():
    grid = [[(10 * a, 10 * b) for a in range(12)] for b in range(12)]
    town = roads(*grid, *zip(*grid, strict=True), [(110, 0), (5000, 0)])
    assert action_bounds(scenario(map=town, targets=[target((50, 50))])).span < 150
    assert action_bounds(scenario(map=town, targets=[])).span < 150
    anywhere = {"speed": 1, "max_gap": 80}
    assert action_bounds(scenario(map=town, targets=[anywhere])).east == 5000


@pytest.fixture
def options(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "home"))
    return LaunchOptions(load_scenario("paper_wide"), tmp_path)


def test_rviz_looks_at_the_missions_own_site(options):
    config = yaml.safe_load(write_rviz_config(options).read_text())
    view = config["Visualization Manager"]["Views"]["Current"]
    assert view["Focal Point"]["X"] == pytest.approx(50, abs=2)
    assert view["Distance"] > 100


def test_what_rviz_saves_is_kept_for_that_site(options):
    path = write_rviz_config(options)
    assert write_rviz_config(options) == path
    for mine in path.read_text().replace("Frame Rate: 30", "Frame Rate: 5"), "Panels: []\n":
        path.write_text(mine)
        assert write_rviz_config(options).read_text() == mine
    assert write_rviz_config(replace(options, scenario=load_scenario())) != path


def test_the_users_own_config_is_taken_as_it_is(options, tmp_path):
    own = tmp_path / "mine.rviz"
    assert "mine.rviz is no file" in refusal(write_rviz_config, options, str(own))
    own.write_text("Panels: []\n")
    assert write_rviz_config(options, str(own)).read_text() == "Panels: []\n"
