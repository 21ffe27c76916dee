from pathlib import Path

import pytest
import yaml

from lomoro.scenario.files import load_scenario
from lomoro.vehicles.frames import home_of
from lomoro.vehicles.px4.sitl import ENVIRONMENT

COMPOSE = Path(__file__).resolve().parents[3] / "docker" / "compose.yaml"


def test_the_containers_start_each_uav_on_its_berth_with_our_settings():
    services, scenario = (
        yaml.safe_load(COMPOSE.read_bytes())["services"],
        load_scenario("px4_field"),
    )
    assert services["lomoro"]["depends_on"] == list(scenario.mission.uavs)
    for number, uav in enumerate(scenario.mission.uavs):
        environment = services[uav]["environment"]
        home = [float(environment[f"PX4_HOME_{part}"]) for part in ("LAT", "LON", "ALT")]
        assert home == pytest.approx(list(home_of(uav, scenario)), abs=1e-5)
        assert environment.items() >= ENVIRONMENT.items()
        assert services[uav]["command"] == f"-i {number} -d"
