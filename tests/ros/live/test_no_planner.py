import math

from tests.ros.live.rig import SMALL, Probe, Program, fly, sim_command

from lomoro.ros import topics
from lomoro.scenario.files import load_scenario


def test_pilots_that_lose_the_planner_for_good_land_at_stations(tmp_path):
    changes, rest = SMALL | {"duration": 100_000}, "simulator,stations,controllers"
    with (
        fly(tmp_path, changes, 20, "--nodes", rest) as mission,
        Program(sim_command(changes, "--nodes", "planner"), tmp_path, "planner") as planner,
        Probe(mission).listen(topics.TRUTH, topics.DIAGNOSTICS) as probe,
    ):
        flying = probe.until(probe.flying)
        planner.press_ctrl_c()
        probe.until(lambda: "does not hear the planner" in probe.health(f"/{flying[0]}/controller"))
        probe.until(lambda: not probe.flying())
        assert "the planner is silent" in probe.health("/lomoro/simulator")
        stations = [station.position for station in load_scenario().stations]
        for uav in (each for each in probe.truth.uavs if each.uav in flying):
            assert uav.battery > 0
            assert min(math.dist((uav.position.x, uav.position.y), at) for at in stations) <= 0.5
