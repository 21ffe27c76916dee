"""The scripted run of the audit's tests, a frame at a time, with what a planner might believe."""

from tests.audit.scripted import _CHANGES, HTML_NAME, _intent

from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.alert import Alert
from lomoro.model.geometry import Course
from lomoro.model.replan import Replan
from lomoro.model.route import Route, Stop, StopKind, Watch
from lomoro.model.target import Belief
from lomoro.model.uav import Command
from lomoro.model.visit import VisitKey, VisitKind
from lomoro.runs.recording import Recording
from lomoro.scenario.files import load_scenario
from lomoro.sim.world import World

_LOOK = Watch(VisitKey(HTML_NAME, VisitKind.REVISIT), 25, 28)
_PATH = Course((20, 50), ((60, 0), (60, -30)))
ROUTE = Route(
    "uav_1",
    (
        Stop(StopKind.SWEEP, (60, -30), 20, 50, watches=(_LOOK,), path=_PATH),
        Stop(StopKind.GROUND, (0, 30), 90, station="van"),
    ),
)


class Script:
    """From 100 s the target is thought to be at (100, 30); from 110 s, lost, at (120, 30).

    At 20 s the UAV is given `ROUTE`, which it does not fly. At 30 s the zone `fair` takes the
    place of `school`.
    """

    def __init__(self, folder=None, changes=None, judge=None):
        scenario = load_scenario(changes=_CHANGES | (changes or {}))
        self.world = World(scenario)
        self.recording = Recording(scenario, folder, judge=judge and judge(scenario.mission))
        self.recording.add(self.world.frame)

    def fly_to(self, end):
        world, recording = self.world, self.recording
        while world.time < end - 1e-6:
            time = round(world.time, 3)
            if time % 40 == 0:
                recording.note_replan(Replan(time, "start", 0.004, 1, 0, 1))
            if time == 20:
                recording.note_route(ROUTE)
            if time == 30:
                fair = NoFlyZone(id="fair", polygon=((70, 10), (90, 10), (90, 30)))
                recording.note_zones([fair])
            if time == 100:
                message = f"no UAV is free for {HTML_NAME}"
                recording.note_alert(Alert(time, "unserved", HTML_NAME, message))
            places = () if time < 100 else ((100, 30),) if time < 110 else ((120, 30),)
            chance = 0.6 if time >= 110 else None
            belief = Belief(HTML_NAME, Course.fixed((0, 0)), 0, 55, time >= 110, places, chance)
            recording.note_beliefs(time, {HTML_NAME: belief})
            intent = _intent(time, world.frame.uavs[0].state)
            recording.add(world.step({"uav_1": Command("uav_1", time, intent, altitude=8)}))
        return self
