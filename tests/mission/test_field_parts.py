"""The parts of a field mission that need no ROS."""

from dataclasses import replace

from lomoro.mission.conditions import Conditions
from lomoro.mission.faults import FaultMonitor, Health
from lomoro.mission.homecoming import Homecoming
from lomoro.mission.readiness import Readiness
from lomoro.model.geometry import STILL
from lomoro.model.mission_state import ENDED
from lomoro.model.uav import FlightState, Status, Telemetry
from lomoro.scenario.files import load_scenario

STATIONS = [
    {"id": "charger", "position": [45, 95], "radius": 11, "charge_rate": 0.2},
    {"id": "tent", "position": [125, 35], "radius": 11, "swap_time": 20},
]
MISSION = load_scenario("px4_field", {"stations": STATIONS, "rules.junctions": "free"}).mission
DOWN = Telemetry("uav_1", 0.0, (45, 95, 0), STILL, 4.0, FlightState.IDLE)
UP = replace(DOWN, position=(10, 10, 8), state=FlightState.TRANSIT)


def test_a_mission_waits_for_its_nodes_and_for_a_while_for_every_vehicle():
    readiness, fleet = Readiness(["uav_1", "uav_2"], "/a", patience=60), {"uav_1": DOWN}
    assert not readiness.may_start(fleet, 500)
    assert readiness.may_start({"uav_1": replace(UP, fault="it is in a failsafe")}, 500)
    readiness.hear(["/a/lomoro/planner", "/a/lomoro/stations", "/a/uav_1/controller"])
    assert not readiness.may_start(fleet, 1000)
    assert readiness.awaited(fleet) == "uav_2 (no telemetry)"
    assert readiness.may_start(fleet, 1060)


def beats(monitor, conditions, seconds, *heard):
    for now in seconds:
        for health in heard:
            monitor.hear(health, now)
        monitor.beat(now)
    return [(each.kind, each.subject, each.message) for each in conditions.take_alerts()]


def test_a_node_s_silence_and_its_own_faults_are_alerts_until_they_end():
    conditions, planner = Conditions(), Health("the planner", "17")
    monitor, display = FaultMonitor(conditions), Health("the display", "18", is_vital=False)
    assert beats(monitor, conditions, range(9), planner, display) == []
    assert beats(monitor, conditions, range(9, 99)) == [
        ("node", "the planner", "is silent"),
        ("warning", "the display", "is silent"),
    ]
    before, conditions = conditions, Conditions()  # the monitor's own node is restarted
    conditions.restore(before.save())
    monitor = FaultMonitor(conditions)
    beats(monitor, conditions, [99], display)
    assert conditions.current == {("node", "the planner"): "is silent"}
    beats(monitor, conditions, [100], planner, display)
    assert conditions.current == {}
    assert beats(monitor, conditions, [101], replace(planner, process="19", faults="is blind")) == [
        ("restart", "the planner", "was restarted"),
        ("node", "the planner", "is blind"),
    ]


def test_a_homecoming_is_told_once_and_a_vehicle_that_disobeys_is_not_awaited_for_ever():
    homecoming, other = Homecoming(MISSION, 0), replace(UP, uav="uav_2", fault="a pilot has it")
    news = homecoming.update([UP, other], 0) + homecoming.update([UP, other], 1)
    assert news == ["uav_1 is flying home", "uav_2 is not coming home: a pilot has it"]
    news = homecoming.update([replace(DOWN, time=9), other], 9)
    assert (news, homecoming.is_over) == (["uav_1 has landed at charger and is disarmed"], False)
    homecoming.update([DOWN, other], 31)
    assert (homecoming.is_over, homecoming.in_the_air) == (True, {"uav_2"})


def test_a_vehicle_on_the_ground_is_not_left_until_its_controller_knows_of_the_end():
    homecoming = Homecoming(MISSION, 0)
    homecoming.hear(Status(replace(DOWN, time=100)))
    homecoming.update([replace(DOWN, time=110)], 10)
    assert not homecoming.is_over
    homecoming.hear(Status(replace(DOWN, time=111), abandoned=ENDED))
    homecoming.update([replace(DOWN, time=111)], 15)  # our own news of it is stale
    assert not homecoming.is_over
    homecoming.update([replace(DOWN, time=116)], 16)
    assert homecoming.is_over
