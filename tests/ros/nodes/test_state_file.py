import pytest

from lomoro.errors import InputError
from lomoro.planning.executive.coordinator import Coordinator
from lomoro.ros.nodes.state_file import load_checkpoint, save_checkpoint
from lomoro.scenario.files import load_scenario
from lomoro.sim.loop import Simulation


@pytest.mark.parametrize("name", ["paper_small", "px4_field"])
def test_a_planner_restarted_from_its_file_again_and_again_has_no_miss(name, tmp_path):
    scenario = load_scenario(name, {"controller": "kinematic", "duration": 240})
    simulation, path, restarts = Simulation(scenario), tmp_path / "state", 0
    while not simulation.world.finished:
        simulation.step()
        now, before = simulation.world.time, simulation.coordinator
        if now > 37 * (restarts + 1) and simulation.pending is None:
            save_checkpoint(path, now, before.checkpoint())
            simulation.coordinator = after = Coordinator(scenario.mission)
            after.restore(load_checkpoint(path, now))
            assert after.checkpoint() == before.checkpoint()
            restarts += 1
    assert restarts == 6
    assert simulation.recording.finish().misses == []


def test_a_memory_from_before_the_clock_went_back_is_not_used(tmp_path):
    path = tmp_path / "state"
    assert load_checkpoint(path, 0.0) is None
    save_checkpoint(path, 50.0, Coordinator(load_scenario().mission).checkpoint())
    assert load_checkpoint(path, 50.0)
    assert load_checkpoint(path, 2.0) is None


def test_a_damaged_file_is_named(tmp_path):
    (tmp_path / "state").write_text('1.0\n{"tracks": [')
    with pytest.raises(InputError, match="state: cannot be read"):
        load_checkpoint(tmp_path / "state", 2.0)
