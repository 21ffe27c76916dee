"""Planners by name."""

from importlib import import_module

from lomoro.errors import InputError
from lomoro.planning.problem import Planner

BUILT_IN = {
    "refined": "lomoro.planning.planners.refined.planner:Refined",
    "mam": "lomoro.planning.planners.mam.planner:Mam",
    "ni-mam": "lomoro.planning.planners.baselines.ni_mam:NiMam",
    "cma": "lomoro.planning.planners.baselines.cma:Cma",
    "pet": "lomoro.planning.planners.baselines.pet:Pet",
    "gcf": "lomoro.planning.planners.baselines.gcf:Gcf",
}


def find_planner(name: str) -> type[Planner]:
    """Return a built-in planner, or a user's own that is named as `package.module:Class`."""
    module, _, attribute = BUILT_IN.get(name, name).partition(":")
    if not attribute:
        raise InputError(
            f"planner.name: no planner is called `{name}`; "
            f"choose one of {', '.join(BUILT_IN)}, or name your own as `package.module:Class`"
        )
    try:
        found = getattr(import_module(module), attribute)
    except Exception as error:  # a user's module may raise anything
        is_absent = isinstance(error, ModuleNotFoundError) and module.startswith(error.name or "")
        mend = "put its folder on PYTHONPATH" if is_absent else "mend the name or the module"
        raise InputError(
            f"planner.name: cannot load `{name}` ({type(error).__name__}: {error}); {mend}"
        ) from error
    if not (isinstance(found, type) and issubclass(found, Planner)):
        raise InputError(f"planner.name: `{name}` must be a subclass of `lomoro.Planner`")
    return found
