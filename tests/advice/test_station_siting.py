import json
import math
from contextlib import nullcontext

import pytest
import yaml
from tests.experiments.fakes import outcome, runner_of
from tests.scenario.samples import SCENARIO, load_text, write

from lomoro.cli.commands import size
from lomoro.cli.main import main

# Two roads 400 m apart, each with one target that stays on it.
TWO_ENDS = SCENARIO.replace("d: [120, 0]", "d: [120, 0], e: [500, 0], f: [520, 0]")
TWO_ENDS = TWO_ENDS.replace("[b, d]]", "[b, d], [e, f]]").replace(
    "{count: 2, speed: [0.5, 0.8], max_gap: 60}",
    "{speed: [0, 1], max_gap: 60, position: [510, 0]}\n"
    "  - {speed: 0, max_gap: 60, position: [0, 0]}",
)


@pytest.fixture
def sized(tmp_path, monkeypatch, capsys):
    """Run `size` on a fleet that never misses. Return its status, its words and what it flew."""
    runner = runner_of(lambda _: outcome(peak_active=1))
    monkeypatch.setattr(size, "open_runner", lambda _: nullcontext(runner))

    def run(*options):
        status = main(["size", str(write(tmp_path / "a.yaml", TWO_ENDS)), *map(str, options)])
        return (
            status,
            "".join(capsys.readouterr()),
            [trial.scenario for trial in runner.workers.flown],
        )

    return run


def test_as_many_stations_as_pay_go_to_the_targets_and_are_flown(sized, tmp_path):
    status, said, flown = sized("--stations", "auto")
    printed = yaml.safe_load(said[said.index("stations:\n") : said.index("Zürich")])
    west, east = load_text(tmp_path, TWO_ENDS, printed).stations
    assert (status, west.id, west.charge_rate, east.charge_rate) == (0, "yard", 0.5, 0.5)
    assert math.dist(west.position, (0, 0)) < 3
    assert math.dist(east.position, (510, 0)) < 3
    assert {each.stations[1].position for each in flown} == {east.position}


def test_stations_keep_to_the_sites_that_are_allowed(sized, tmp_path):
    yard = {"type": "Polygon", "coordinates": [[[400, 50], [450, 50], [450, 90], [400, 50]]]}
    shapes = [yard, *({"type": "Point", "coordinates": p} for p in ([0, 30], [60, 10], [250, 0]))]
    features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
    file = write(
        tmp_path / "s.json", json.dumps({"type": "FeatureCollection", "features": features})
    )
    west, east = sized("--sites", file, "--stations", 2)[2][0].stations
    assert west.position == (0, 30)
    assert math.dist(east.position, (450, 50)) < 4


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--stations", 0], "--stations: give from 1 to"),
        (["--stations", 1, "--set", "uavs.0.battery=20"], "raise --stations"),
        (["--sites", "gone.kml"], "gone.kml"),
    ],
)
def test_what_cannot_be_placed_is_refused_before_anything_flies(sized, options, words):
    status, said, flown = sized(*options)
    assert (status, words in said, flown) == (2, True, [])


def test_with_redundancy_the_fleet_is_sized_with_a_failure_and_is_never_one(sized):
    _, said, flown = sized("--set", "planner.redundancy=1")
    assert "with `redundancy`, and the busiest failing: 2 UAVs" in said
    assert all(each.events[0].fail_uav and each.planner.redundancy for each in flown)
