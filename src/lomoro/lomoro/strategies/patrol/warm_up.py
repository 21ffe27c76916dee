"""Compiles or loads every kernel before the mission starts, by planning a made-up moment."""

import numpy as np

from lomoro.model.geometry import STILL
from lomoro.model.mission import Mission
from lomoro.model.route import Route
from lomoro.model.station import SlotBoard
from lomoro.model.target import Briefing
from lomoro.model.uav import FlightState, Status, Telemetry
from lomoro.stations.forecast import GroundForecast
from lomoro.strategies.patrol.kinds import Kinds
from lomoro.strategies.patrol.planner.cameras import Cameras
from lomoro.strategies.patrol.planner.pacing import Offer
from lomoro.strategies.patrol.planner.problem import PatrolProblem, PatrolUav
from lomoro.strategies.patrol.planner.schedule import Scheduler
from lomoro.strategies.patrol.planner.sweeps import Sweeper, SweepSearch
from lomoro.strategies.patrol.tasks.source import PatrolTasks
from lomoro.strategies.patrol.tracker.tracker import ParticleTracker


def warm_up(mission: Mission) -> None:
    kinds, tracker = Kinds(mission), ParticleTracker(mission)
    tracker.brief({"": Briefing("", 0.0, mission.pad, (0.0, 0.0), (0.0, 1.0), 60.0)})
    outlook = PatrolTasks(mission, kinds, tracker).outlook(0.0, 0.0, frozenset(), 0, 0)
    track = tracker.tracks[""]
    tracker.clouds().take_lead("", track.fix, track.habits(1.0, False), 1.0)

    name, envelope = kinds.usual.uav, mission.envelopes[kinds.usual.uav]
    uav = PatrolUav(
        name, envelope, mission.pad, (0, 0), envelope.capacity, 0, True, "", Route(name)
    )
    ground = GroundForecast(mission, 0.0, {}, {}, SlotBoard())
    problem = PatrolProblem(mission, {}, {}, (uav,), outlook, kinds, ground)
    Scheduler(mission, kinds, False).solve(problem, [Offer(uav, 0.0, uav.flight)], np.zeros(1))
    SweepSearch(mission, kinds).paths(problem, [Sweeper(uav, np.ones(1))])

    aloft = (*mission.pad, mission.layers(name)[0]), STILL, 0.0, FlightState.TRANSIT
    statuses = {name: Status(Telemetry(name, 0.0, *aloft)) for name in mission.uavs}
    Cameras(mission, kinds, tracker).aims(0.0, statuses, outlook, {})
