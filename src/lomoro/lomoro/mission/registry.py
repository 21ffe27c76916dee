"""Planners, their strategies and trackers, by name."""

import logging
import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from importlib.util import find_spec
from operator import attrgetter
from typing import cast

from lomoro.errors import InputError
from lomoro.libraries import broken_library
from lomoro.mission.conditions import Conditions
from lomoro.mission.fleet import FleetState
from lomoro.mission.strategy import Decision, Dispatcher, Job, StrategyPlanner
from lomoro.mission.tracker import Tracker
from lomoro.model.mission import Mission
from lomoro.model.settings import PlannerSettings

STRATEGIES = {
    "visits": "lomoro.strategies.visits.dispatch.dispatcher:VisitDispatcher",
    "patrol": "lomoro.strategies.patrol.dispatcher:PatrolDispatcher",
}
BUILT_IN = {
    "refined": "lomoro.strategies.visits.planners.refined.planner:Refined",
    "mam": "lomoro.strategies.visits.planners.mam.planner:Mam",
    "ni-mam": "lomoro.strategies.visits.planners.baselines.ni_mam:NiMam",
    "cma": "lomoro.strategies.visits.planners.baselines.cma:Cma",
    "pet": "lomoro.strategies.visits.planners.baselines.pet:Pet",
    "gcf": "lomoro.strategies.visits.planners.baselines.gcf:Gcf",
}
"""Those that hand out visits, for targets that hold one speed along each road."""
PATROLS = {
    "patrol": "lomoro.strategies.patrol.planner.planner:Patrol",
    "follow": "lomoro.strategies.patrol.planner.planner:Follow",
}
"""Those that sweep and escort, for real targets."""
TRACKERS = {"particles": "lomoro.strategies.patrol.tracker.tracker:ParticleTracker"}
"""For real targets. The paper's planners have a tracker that cannot be replaced."""
DEFAULTS = {"visits": "refined", "patrol": "patrol"}
"""The planner of each strategy that takes over from one that hangs or crashes."""


def dispatcher_for(
    mission: Mission, fleet: FleetState, conditions: Conditions, time_limit: float
) -> Dispatcher[Job, Decision]:
    """Assemble the mission's planner with the tracker and the tasks of its strategy."""
    planner = check_plug_ins(mission.planner)(mission)
    make = _load("planner.name", STRATEGIES[planner.strategy])
    return cast(Callable[..., Dispatcher[Job, Decision]], make)(
        planner, fleet, conditions, time_limit
    )


def is_users_own(name: str) -> bool:
    return name not in BUILT_IN and name not in PATROLS


def fallback_for(name: str) -> str:
    return DEFAULTS[find_planner(name).strategy]


def check_plug_ins(settings: PlannerSettings) -> type[StrategyPlanner]:
    """Return the planner, if it and the tracker can be loaded and suit each other."""
    planner = find_planner(settings.name)
    if settings.tracker:
        find_tracker(settings.tracker)
        if planner.strategy != "patrol":
            raise InputError(
                f"planner.tracker: `{settings.name}` plans for the paper's targets, with a tracker "
                "of its own; drop the tracker, or set `planner.name: patrol`"
            )
    return planner


def find_planner(name: str) -> type[StrategyPlanner]:
    """Return a planner that is built in, installed, or named as `package.module:Class`."""
    found = _find("planner.name", "planner", name, BUILT_IN | PATROLS)
    is_planner = isinstance(found, type) and issubclass(found, StrategyPlanner)
    if not (is_planner and getattr(found, "strategy", None) in STRATEGIES):
        raise InputError(
            f"planner.name: `{name}` must be a subclass of `lomoro.PatrolPlanner`, for real "
            "targets, or of `lomoro.Planner`, for the paper's"
        )
    return cast(type[StrategyPlanner], found)


def find_tracker(name: str) -> type[Tracker]:
    """Return a tracker that is built in, installed, or named as `package.module:Class`."""
    found = _find("planner.tracker", "tracker", name, TRACKERS)
    if not (isinstance(found, type) and issubclass(found, Tracker)):
        raise InputError(f"planner.tracker: `{name}` must be a subclass of `lomoro.Tracker`")
    return found


def _find(key: str, kind: str, name: str, ours: Mapping[str, str]) -> object:
    """Installed packages add names in the entry points `lomoro.planners` and `lomoro.trackers`."""
    if name in ours or name.partition(":")[2]:
        return _load(key, ours.get(name, name))
    from importlib.metadata import entry_points  # it is slow to import

    installed = entry_points(group=f"lomoro.{kind}s")
    places = sorted({f"{each.module}:{each.attr}" for each in installed.select(name=name)})
    if len(places) > 1:
        raise InputError(
            f"{key}: several installed {kind}s are called `{name}`; name one as "
            + " or ".join(f"`{place}`" for place in places)
        )
    if not places:
        names = ", ".join(dict.fromkeys([*ours, *sorted(installed.names)]))
        raise InputError(
            f"{key}: no {kind} is called `{name}`; "
            f"choose one of {names}, or name your own as `package.module:Class`"
        )
    return _load(key, places[0], is_installed=True)


def _load(key: str, name: str, is_installed: bool = False) -> object:
    """Importing runs the module's code, and a scenario file can name any: so say which, first."""
    module, _, attribute = name.partition(":")
    package = module.partition(".")[0]
    is_known = is_installed or package == "lomoro" or module in sys.modules
    try:
        if not is_known and (spec := find_spec(package)):
            place = spec.origin or ", ".join(spec.submodule_search_locations or ())
            logging.getLogger("lomoro").warning("%s: importing `%s` (%s)", key, module, place)
        return attrgetter(attribute)(import_module(module))
    except (Exception, SystemExit) as error:  # a user's module may raise anything
        if refusal := broken_library(error, ours=package):
            raise InputError(f"{key}: cannot load `{name}`, as {refusal}") from error
        is_absent = isinstance(error, ModuleNotFoundError) and error.name == package
        advice = "put its folder on PYTHONPATH" if is_absent else "fix the name or the module"
        raise InputError(
            f"{key}: cannot load `{name}` ({type(error).__name__}: {error}); {advice}"
        ) from error
