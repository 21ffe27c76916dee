from dataclasses import replace

import pytest

from lomoro.errors import InputError
from lomoro.mission.checkpoint import Checkpoint
from lomoro.mission.coordinator import Coordinator
from lomoro.ros.nodes.state_file import StateFile, mission_id
from lomoro.scenario.files import load_scenario
from lomoro.sim.loop import Simulation


@pytest.fixture
def file(tmp_path):
    return StateFile(tmp_path / "state", mission_id(load_scenario()))


@pytest.mark.parametrize("name", ["paper_small", "px4_field"])
def test_a_planner_restarted_from_its_file_again_and_again_has_no_miss(name, file):
    scenario = load_scenario(name, {"controller": "kinematic", "duration": 240})
    simulation, restarts = Simulation(scenario), 0
    while not simulation.world.finished:
        simulation.step()
        now, before = simulation.world.time, simulation.coordinator
        if now > 37 * (restarts + 1) and simulation.pending is None:
            file.save(now, before.checkpoint().to_json())
            simulation.coordinator = after = Coordinator(scenario.mission)
            after.restore(Checkpoint.from_json(file.load(now)))
            assert after.checkpoint() == replace(before.checkpoint(), alerts=())
            restarts += 1
    assert restarts == 6
    assert simulation.recording.finish().misses == []


def test_a_memory_from_before_the_clock_went_back_is_not_used(file):
    assert file.load(0.0) is None
    file.save(50.0, b"one\ntwo")
    assert file.load(50.0) == b"one\ntwo"
    assert file.load(2.0) is None


def test_the_memory_of_another_mission_of_the_same_name_is_refused(file):
    file.save(1.0, b"")
    other = StateFile(file.path, mission_id(load_scenario(changes={"uavs.0.count": 3})))
    with pytest.raises(InputError, match=r"is of the mission paper_small \(.*not of paper_small"):
        other.load(2.0)


@pytest.mark.parametrize("text", ["", '1.0\n{"tracks": [', '{"mission": 1}', "\xff"])
def test_a_damaged_file_is_named(file, text):
    file.path.write_text(text, encoding="latin-1")
    with pytest.raises(InputError, match="state: cannot be read"):
        file.load(2.0)
