from collections import Counter

import pytest
from tests.sim.test_world import after
from tests.sites import scenario, target

from lomoro.model.uav import FlightState
from lomoro.sim.world import World

STANDING = {"speed": 0, "position": (0, 0)}


def scans(seconds, **keys):
    """Return the scans of a UAV that hovers over two targets, at x = 1 and x = -1."""
    targets = [target((1, 0), speed=0, id="east"), target((-1, 0), speed=0, id="west")]
    world, found = World(scenario(1, pad=(0, 0), targets=targets, **keys)), []
    while world.time < seconds:
        after(world, 0.2, FlightState.TAKEOFF)
        found += world.scans
    return found


@pytest.mark.parametrize("section", ["sensing", "simulator"])
def test_names_are_right_wrong_and_missing_at_their_rates(section):
    rates = {"name_rate": 0.3, "wrong_name_rate": 0.2}
    keys = {section: rates if section == "sensing" else {"sensing": rates}}
    found = scans(400, uav={"battery": 1000}, bystanders=[STANDING], **keys)
    names = Counter((each.position[0], each.target) for scan in found for each in scan.detections)
    assert {key: count / len(found) for key, count in names.items()} == pytest.approx(
        {(1, "east"): 0.3, (1, "west"): 0.2, (1, ""): 0.5}
        | {(-1, "west"): 0.3, (-1, "east"): 0.2, (-1, ""): 0.5}
        | {(0, "east"): 0.1, (0, "west"): 0.1, (0, ""): 0.8},
        abs=0.035,
    )


def test_the_order_of_detections_tells_nothing_but_their_places():
    last = scans(1, bystanders=[STANDING])[-1]
    assert [each.target for each in last.detections] == ["west", "", "east"]


def test_bystanders_are_in_no_briefing_and_change_no_target_s_way():
    walkers = [target(speed=(0, 2), count=3)]
    alone = after(World(scenario(targets=walkers)), 60)[-1]
    world = World(scenario(targets=walkers, bystanders=[{"speed": (0, 2), "count": 5}]))
    crowded = after(world, 60)[-1]
    assert (crowded.targets, crowded.positions.tolist()) == (
        alone.targets,
        alone.positions.tolist(),
    )
    assert len({tuple(place) for place in world.bystanders.tolist()}) == 5
