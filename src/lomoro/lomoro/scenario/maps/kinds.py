"""Which lines count as roads, by their classes. Those of OpenStreetMap are the names here."""

from collections import Counter
from collections.abc import Sequence

from lomoro.refusal import FieldError, quoted, suggestion
from lomoro.scenario.maps.drawing import Line

UNTAGGED = "untagged"

_FAST = {"motorway", "motorway_link", "trunk", "trunk_link", "busway"}
_MAIN = {f"{rank}{link}" for rank in ("primary", "secondary", "tertiary") for link in ("", "_link")}
_STREETS = _MAIN | {"unclassified", "residential", "living_street", "service", "road", "track"}
_PATHS = {"footway", "path", "pedestrian", "steps", "cycleway", "bridleway"}

GROUPS = {"all": _FAST | _STREETS | _PATHS, "drive": _FAST | _STREETS, "walk": _STREETS | _PATHS}

CLASSES = GROUPS["all"] | {"construction", "proposed", "platform", "corridor", "raceway"}
SAME_AS = {"unknown": "road"} | {f"track_grade{grade}": "track" for grade in range(1, 6)}
"""What Geofabrik and Overture call otherwise."""


def choose(
    lines: Sequence[Line], wanted: Sequence[str], has_classes: bool
) -> tuple[list[Line], Counter[str]]:
    """Return the lines of the wanted kinds or groups, and how many of each kind were left out."""
    present = Counter(kind for line in lines for kind in line.kinds or (UNTAGGED,))
    names = [name.casefold() for name in wanted]
    known = [*GROUPS, *sorted(present), *sorted(GROUPS["all"]), UNTAGGED]
    for name in names:
        if name not in known:
            reason = f"no road is of the kind {quoted(name)}; {suggestion(name, known)}"
            raise FieldError(("kinds",), reason)
    kinds = {kind for name in names for kind in GROUPS.get(name, {name})}
    # Among classed lines, one without a class is a river or a fence. On their own they are roads.
    if not has_classes and "all" in names:
        kinds.update(present)
    kept: list[Line] = []
    left_out: Counter[str] = Counter()
    for line in lines:
        own = line.kinds or (UNTAGGED,)
        if kinds.intersection(own):
            kept.append(line)
        else:
            left_out[own[0]] += 1
    if not kept:
        there = ", ".join(quoted(kind) for kind, _ in present.most_common(12))
        advice = "" if has_classes else ", which `all` takes"
        raise FieldError(("kinds",), f"no road is of these kinds; the map has {there}{advice}")
    return kept, left_out
