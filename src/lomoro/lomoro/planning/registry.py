"""Planners by name."""

from importlib import import_module

from lomoro.errors import InputError
from lomoro.planning.problem import Planner

BUILT_IN = {
    "refined": "lomoro.planning.refined.planner:Refined",
    "mam": "lomoro.planning.mam:Mam",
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
    except (ImportError, AttributeError, ValueError, TypeError) as error:
        raise InputError(
            f"planner.name: cannot load `{name}` ({error}); is it on PYTHONPATH?"
        ) from None
    if not (isinstance(found, type) and issubclass(found, Planner)):
        raise InputError(f"planner.name: `{name}` must be a subclass of `lomoro.Planner`")
    return found
