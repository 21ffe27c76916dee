"""No-fly zones that are added and lifted while the fleet flies."""

from dataclasses import replace

import pytest
import shapely
from tests.sites import fly, scenario, target

from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.uav import AIRBORNE

WALL = NoFlyZone(id="fire", polygon=[(-17, -6), (-15, -6), (-15, 14), (-17, 14)])
TO_LEAVE = 3.0  # seconds


@pytest.mark.parametrize("junctions", ["present", "free"])
def test_a_zone_is_flown_round_from_when_it_is_added_until_it_is_lifted(junctions):
    site = scenario(
        targets=[target((-38, 0), speed=0.05, max_gap=45)],
        uav={"battery": 12},
        rules={"junctions": junctions},
        duration=330,
    )
    changes = {20.0: replace(site.mission, no_fly=(WALL,)), 180.0: site.mission}

    def change(simulation):
        if mission := changes.get(simulation.world.time):
            for part in [simulation.coordinator, *simulation.pilots.values()]:
                part.change_zones(mission)

    run, frames = fly(site, change)
    zone = shapely.Polygon(WALL.polygon)
    flown = [(f.time, uav.position[:2]) for f in frames for uav in f.uavs if uav.state in AIRBORNE]
    inside = [time for time, place in flown if shapely.contains_xy(zone, *place)]
    assert not [time for time in inside if 20 + TO_LEAVE < time <= 180]
    assert max(inside) > 180
    assert run.misses == []
    assert sum(replan.reason == "a change of zones" for replan in run.replans) == 2
