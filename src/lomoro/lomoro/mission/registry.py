"""Planners and their strategies, by name."""

import logging
import sys
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import cast

from lomoro.errors import InputError
from lomoro.libraries import broken_library
from lomoro.mission.conditions import Conditions
from lomoro.mission.fleet import FleetState
from lomoro.mission.strategy import Decision, Dispatcher, Job, StrategyPlanner
from lomoro.model.mission import Mission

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
DEFAULTS = {"visits": "refined", "patrol": "patrol"}
"""The planner of each strategy that takes over from one that hangs or crashes."""


def dispatcher_for(
    mission: Mission, fleet: FleetState, conditions: Conditions, time_limit: float
) -> Dispatcher[Job, Decision]:
    """Assemble the mission's planner with the tracker and the tasks of its strategy."""
    planner = find_planner(mission.planner.name)(mission)
    make = cast(Callable[..., Dispatcher[Job, Decision]], _load(STRATEGIES[planner.strategy]))
    return make(planner, fleet, conditions, time_limit)


def is_users_own(name: str) -> bool:
    return name not in BUILT_IN and name not in PATROLS


def fallback_for(name: str) -> str:
    return DEFAULTS[find_planner(name).strategy]


def find_planner(name: str) -> type[StrategyPlanner]:
    """Return a built-in planner, or a user's own that is named as `package.module:Class`."""
    ours = BUILT_IN | PATROLS
    if name not in ours and not name.partition(":")[2]:
        raise InputError(
            f"planner.name: no planner is called `{name}`; "
            f"choose one of {', '.join(ours)}, or name your own as `package.module:Class`"
        )
    found = _load(ours.get(name, name))
    if not (isinstance(found, type) and issubclass(found, StrategyPlanner)):
        raise InputError(f"planner.name: `{name}` must be a subclass of `lomoro.Planner`")
    return found


def _load(name: str) -> object:
    """Importing runs the module's code, and a scenario file can name any: so say which, first."""
    module, _, attribute = name.partition(":")
    package = module.partition(".")[0]
    try:
        if package != "lomoro" and module not in sys.modules and (spec := find_spec(package)):
            place = spec.origin or ", ".join(spec.submodule_search_locations or ())
            logging.getLogger("lomoro").warning("planner.name: importing `%s` (%s)", module, place)
        return getattr(import_module(module), attribute)
    except (Exception, SystemExit) as error:  # a user's module may raise anything
        if refusal := broken_library(error, ours=package):
            raise InputError(f"planner.name: cannot load `{name}`, as {refusal}") from error
        is_absent = isinstance(error, ModuleNotFoundError) and error.name == package
        advice = "put its folder on PYTHONPATH" if is_absent else "fix the name or the module"
        raise InputError(
            f"planner.name: cannot load `{name}` ({type(error).__name__}: {error}); {advice}"
        ) from error
