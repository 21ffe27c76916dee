"""Ground equipment for tests. A battery holds 100, and charges at 1 a second."""

from tests.sites import town

from lomoro.model.geometry import STILL
from lomoro.model.uav import FlightState, Status, Telemetry

HOME = (-50.0, 50.0)
CHARGER = {"id": "home", "position": HOME, "radius": 30, "charge_rate": 1.0}
DOCK = CHARGER | {"radius": 2, "holds": 1}
SWAP = CHARGER | {"swap_time": 10, "batteries": 1}


def site(*stations, count=3, uav=None, **keys):
    rules = {"junctions": "free", "separation": 5}
    return town(count, uav, stations=stations, **{"rules": rules} | keys)


def status(uav, battery, place=HOME, state=FlightState.IDLE, at="home", time=0.0):
    return Status(Telemetry(uav, time, (*place, 0.0), STILL, battery, state), bound_for=at)
