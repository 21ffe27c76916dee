"""What a Python program can reach from `lomoro.__all__`, found on the objects of a real run."""

import inspect
import re
from collections.abc import Mapping
from enum import Enum
from numbers import Real
from pathlib import Path

import lomoro

FILES = Path(__file__).with_name("files")
REACHED = {"plan": [], "problem": [], "draft": [], "planner": []}
PLAIN = (type(None), bool, int, float, str)


class Spy(lomoro.Planner):
    """A user's planner, which keeps all that passes through its hands."""

    def plan(self, problem):
        draft = lomoro.Draft(problem)
        for visit in draft.unassigned:
            ways = ([visit], ["yard", visit])
            any(draft.assign(uav, [*draft.order(uav), *way]) for uav in draft.uavs for way in ways)
        plan = draft.plan()
        for kept, value in zip(REACHED.values(), (plan, problem, draft, self), strict=True):
            kept.append(value)
        return plan


def roots():
    """Fly files/site.yaml, and return the objects from which every path starts."""
    charging = {"uavs.0.battery": 6, "duration": 60}  # so that slots are booked
    scenario = lomoro.load_scenario(FILES / "site.yaml", charging)
    run = lomoro.simulate(scenario, planner=f"{__name__}:Spy")
    return {**REACHED, "scenario": [scenario], "run": [run]}


def follow(path, start):
    """Return the objects at a path such as `problem.starts[].stop`; `[]` is any item or value."""
    root, *steps = re.findall(r"\w+|\[\]", path)
    found = start[root]
    for step in steps:
        if step == "[]":
            found = [item for each in found for item in items_of(each)]
        else:
            found = [getattr(each, step) for each in found]
        found = [each for each in found if each is not None]
    return found


def items_of(value):
    if isinstance(value, Mapping):
        return list(value.values())
    return list(value) if isinstance(value, list | tuple | set | frozenset) else []


def is_ours(kind):
    return kind.__module__.partition(".")[0] == "lomoro"


def members_of(value):
    """Return the public names that our own classes give to `value`."""
    kinds = [kind for kind in type(value).__mro__ if is_ours(kind)]
    names = [name for kind in kinds for name in (*vars(kind), *inspect.get_annotations(kind))]
    names += getattr(value, "__dict__", ())
    return sorted({name for name in names if not name.startswith(("_", "model_"))})


def sort_of(value):
    """Return what a caller can rely on: how it is called, or what sort of value it is."""
    if inspect.isroutine(value) or inspect.isclass(value):
        return parameters_of(value)
    sorts = {"flag": bool, "text": str, "number": Real, "mapping": Mapping, "list": list}
    sorts |= {"tuple": tuple, "set": set | frozenset}
    return next((name for name, kind in sorts.items() if isinstance(value, kind)), "object")


def parameters_of(function):
    """Return words such as `name`, `name=1` and `name=...`. Those after `*` go by keyword only."""
    if inspect.isclass(function) and issubclass(function, Exception):
        return []
    words = []
    for each in inspect.signature(function).parameters.values():
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            continue
        if each.kind is each.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        default = repr(each.default) if type(each.default) in PLAIN else "..."
        words.append(each.name if each.default is each.empty else f"{each.name}={default}")
    return words


def describe():
    """Describe each class once, at the first path that leads to it."""
    start, objects, enums, seen = roots(), {}, {}, set()
    paths = list(start)
    while paths:
        path = paths.pop(0)
        found = follow(path, start)
        ours = [each for each in found if any(map(is_ours, type(each).__mro__))]
        if not ours:
            paths[:0] = [f"{path}[]"] if any(map(items_of, found)) else []
        elif type(ours[0]) not in seen:
            seen.add(type(ours[0]))
            if isinstance(ours[0], Enum):
                enums[path] = {member.name: member.value for member in type(ours[0])}
                continue
            objects[path] = {}
            for name in members_of(ours[0]):
                values = follow(f"{path}.{name}", start)
                objects[path][name] = sort_of(values[0]) if values else None
            paths[:0] = [f"{path}.{name}" for name in objects[path]]
    names = {name: parameters_of(getattr(lomoro, name)) for name in lomoro.__all__}
    return {"names": names, "objects": objects, "enums": enums}
