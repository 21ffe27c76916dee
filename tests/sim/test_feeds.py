import math
import subprocess
from pathlib import Path

import numpy as np
import pytest
from tests.scenario.samples import SCENARIO, load_text, refusal, write
from tests.sim.test_world import after

from lomoro.scenario.earth import MapFrame
from lomoro.sim.world import World

TRACKS = "id,time,x,y\nlate,1.1,0,0\nlate,3.1,2,0\nlate,4,2,0\nearly,-2,0,0\nearly,2,0,4\n"
TOLD = {"speed": [0, 20], "max_gap": 60}


def places(frame):
    return dict(zip(frame.targets, frame.positions.round(6).tolist(), strict=True))


def test_a_recorded_target_is_there_from_its_first_row_to_its_last(tmp_path):
    write(tmp_path / "a.csv", TRACKS)
    standing = {"speed": 0, "max_gap": 60, "position": [9, 0]}
    world = World(
        load_text(tmp_path, SCENARIO, {"targets": [{"tracks": "a.csv"} | TOLD, standing]})
    )
    frames = {frame.time: frame for frame in [world.frame, *after(world, 5)]}
    assert {time: places(frames[time]) for time in (1.0, 2.0, 2.2, 4.0, 4.2)} == {
        1.0: {"target_3": [9, 0], "early": [0, 3]},
        2.0: {"target_3": [9, 0], "early": [0, 4], "late": [0.9, 0]},
        2.2: {"target_3": [9, 0], "late": [1.1, 0]},
        4.0: {"target_3": [9, 0], "late": [2, 0]},
        4.2: {"target_3": [9, 0]},
    }
    told = frames[4.0].targets["late"]
    assert (told.time, *told.position, *told.velocity) == pytest.approx((1.2, 0.1, 0, 1, 0))
    assert frames[2.2].targets is frames[4.0].targets


def test_a_recorded_target_can_be_dropped(tmp_path):
    write(tmp_path / "a.csv", TRACKS)
    events = [{"at": 1.6, "remove_target": "early"}]
    site = load_text(
        tmp_path, SCENARIO, {"targets": [{"tracks": "a.csv"} | TOLD], "events": events}
    )
    assert places(after(World(site), 1.8)[-1]) == {"late": [0.7, 0]}


@pytest.fixture
def sumo_run(tmp_path):
    """Write a SUMO simulation of one street at 48.2 N, and return a way to run SUMO's programs."""
    pytest.importorskip("traci", reason="needs the `sumo` extra")
    home = pytest.importorskip("sumo", reason="needs the `sumo` extra").SUMO_HOME

    def run(command):
        program, *options = command.split()
        subprocess.run([Path(home, "bin", program), *options], cwd=tmp_path, check=True)

    nodes = '<node id="a" x="11.5" y="48.2"/><node id="b" x="11.502" y="48.2"/>'
    write(tmp_path / "n.xml", f"<nodes>{nodes}</nodes>")
    write(tmp_path / "e.xml", '<edges><edge id="ab" from="a" to="b" speed="10"/></edges>')
    run("netconvert -n n.xml -e e.xml --proj.utm --precision 4 -o street.net.xml")
    write(
        tmp_path / "r.xml",
        '<routes><person id="walker" depart="0"><walk edges="ab"/></person>'
        '<trip id="van_1" depart="3" from="ab" to="ab"/></routes>',
    )
    write(tmp_path / "a.sumocfg", '<c><net-file value="street.net.xml"/><r value="r.xml"/></c>')
    return run


def test_live_sumo_moves_targets_as_its_own_output_says(tmp_path, sumo_run):
    sumo_run("sumo -c a.sumocfg --seed 1 --fcd-output fcd.xml --fcd-output.geo --precision.geo 9")
    geographic = {"map.origin": {"lat": 48.2, "lon": 11.5}}
    recorded = load_text(
        tmp_path, SCENARIO, geographic | {"targets": [{"tracks": "fcd.xml"} | TOLD]}
    )
    groups = {"targets": [{"sumo": {"config": "a.sumocfg", "ids": "van_*"}} | TOLD]}
    groups["bystanders"] = [{"sumo": "a.sumocfg"}]
    live, replay = World(load_text(tmp_path, SCENARIO, geographic | groups)), World(recorded)
    seen = []
    for _ in range(150):
        found, expected = places(live.step({})), places(replay.step({}))
        assert live.bystanders == pytest.approx(np.array([expected["walker"]]), abs=0.01)
        if found:
            seen.append(live.time)
            assert found == {"van_1": pytest.approx(expected["van_1"], abs=0.01)}
    assert (seen[0], math.ceil(seen[-1])) == (3, recorded.targets[0].tracks.rows["van_1"][-1, 0])
    assert MapFrame(recorded.map.origin).to_degrees(live.bystanders)[0, 0] > 11.5003


def test_what_sumo_refuses_is_passed_on(tmp_path, sumo_run):
    write(tmp_path / "r.xml", '<routes><trip id="v" depart="0" from="no" to="ab"/></routes>')
    site = load_text(tmp_path, SCENARIO, {"targets": [{"sumo": "a.sumocfg"} | TOLD]})
    assert "SUMO stopped: Error: The edge 'no'" in refusal(World, site)
