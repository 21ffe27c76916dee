import pytest

from lomoro.model.flight.envelope import Envelope
from lomoro.model.station import Station
from lomoro.stations.supply import sustained_supply

# It flies for 1,000 s, of which 100 go on taking off and landing, and charges in 1,000.
UAV = Envelope(10, 3, 30, 100, 0, 0.1, 0.1, 50, 50, 0, 6)
SWAP = {"swap_time": 100, "batteries": 4}


def supply(count, **keys):
    return sustained_supply(
        [UAV] * count, [Station(id="a", position=(0, 0), charge_rate=0.1, **keys)]
    )


@pytest.mark.parametrize(
    ("keys", "airborne", "short_of"),
    [
        ({}, 3, {"UAV"}),
        ({"slots": 2}, 2, {"slot"}),
        ({"holds": 1}, 1 / 1.1, {"dock"}),
        (SWAP, 4 / 1.1, {"battery"}),
        (SWAP | {"chargers": 2}, 2, {"charger"}),
        (SWAP | {"batteries": 40}, 6 / 1.1, {"UAV"}),
    ],
)
def test_the_scarcest_thing_sets_the_supply_and_only_more_of_it_helps(keys, airborne, short_of):
    found = supply(6, **keys)
    assert (found.airborne, found.working) == pytest.approx((airborne, 0.9 * airborne))
    assert {what for what, gain in found.gains.items() if gain > 1e-9} == short_of
