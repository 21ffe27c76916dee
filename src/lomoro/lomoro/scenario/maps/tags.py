"""What a line's attributes say of it: its class of road, its level, and its direction."""

import json
import re
from collections.abc import Sequence

from lomoro.model.geometry import Point
from lomoro.scenario.maps.drawing import OSM_CREDIT, Feature, Line, Tags
from lomoro.scenario.maps.kinds import CLASSES, SAME_AS

_CLASS_COLUMNS = ("highway", "fclass", "class")  # of OpenStreetMap, Geofabrik and Overture
_ONE_WAY_COLUMNS = ("oneway", "one_way")
COLUMNS = frozenset(
    {*_CLASS_COLUMNS, *_ONE_WAY_COLUMNS, "bridge", "tunnel", "layer", "area", "junction", "covered"}
    | {"other_tags", "subtype", "access_restrictions", "road_flags", "level_rules"}
)
"""All that is looked at here."""

_TRUE = {"yes", "true", "y", "t", "on", "1", "1.0", "ja", "j", "oui", "si", "sí"}
_FALSE = {"no", "false", "n", "f", "off", "0", "0.0", "nein", "nee", "non"}
_ABSENT = {"", "none", "null", "<null>", "nan", "na", "n/a", "<na>", "-", "[]"}
_FORWARDS = dict.fromkeys([*_TRUE, "ft", "forward"], 1)
_DIRECTIONS = _FORWARDS | dict.fromkeys(["-1", "-1.0", "tf", "reverse", "backward"], -1)
_BY_LETTER = {"f": 1, "t": -1}  # Geofabrik: from its first point, to it, or B for both
_HSTORE = re.compile(r'"([\w:]{1,30})"=>"([^"]*)"')  # how GDAL keeps OpenStreetMap's other tags
_MOSTLY = 0.9


class Table:
    """The lines of one file. What a value means depends on the rest of its column."""

    def __init__(self, features: Sequence[Feature]) -> None:
        self._rows = [(each.points, with_other_tags(each.tags)) for each in features]
        filled = {key: words for key in _CLASS_COLUMNS if (words := self._words(key))}
        classed = [key for key, words in filled.items() if _holds_classes(key, words)]
        self._class_column = next(iter(classed or filled), "")
        self._is_overture = self._class_column == "class" and "road" in self._words("subtype")
        self.has_classes = bool(classed) or self._is_overture
        """Whether its kinds are OpenStreetMap's, and not road numbers or a scheme of its own."""
        self._one_way_column = next(filter(self._words, _ONE_WAY_COLUMNS), "")
        letters = self._class_column == "fclass" or "b" in self._words(self._one_way_column)
        self._directions = _DIRECTIONS | (_BY_LETTER if letters else {})
        # In a drawing from CAD, `Layer` is a name, which may be a number.
        self._has_levels = len({_level(tags) for _, tags in self._rows}) > 1

    @property
    def credit(self) -> str | None:
        if self._is_overture:
            return f"{OSM_CREDIT}, Overture Maps Foundation"
        return OSM_CREDIT if self.has_classes else None

    def lines(self) -> list[Line]:
        """Return those that are not the outline of an area."""
        return [
            self._line(points, tags)
            for points, tags in self._rows
            if "area" not in tags or _word(tags["area"]) not in _TRUE - {"1", "1.0"}
        ]

    def _words(self, key: str) -> list[str]:
        return [word for _, tags in self._rows if key in tags for word in _listed(tags[key])]

    def _line(self, points: list[Point], tags: Tags) -> Line:
        kinds = tuple(word for word in _listed(tags.get(self._class_column)) if word not in _FALSE)
        if self._is_overture and _word(tags.get("subtype")) != "road":
            kinds = _listed(tags.get("subtype"))  # rail or water
        elif self.has_classes and self._class_column != "highway":
            kinds = tuple(SAME_AS.get(kind, kind) for kind in kinds)
        is_raised = any(set(_listed(tags[k])) - _FALSE for k in ("bridge", "tunnel") if k in tags)
        flags = str(tags.get("road_flags"))
        is_raised = is_raised or "is_bridge" in flags or "is_tunnel" in flags
        is_raised = is_raised or (self._has_levels and _level(tags) != 0)
        direction = self._direction(tags, kinds)
        points = points[::-1] if direction < 0 else points
        return Line(points, kinds, not is_raised, direction != 0, _is_covered(tags))

    def _direction(self, tags: Tags, kinds: tuple[str, ...]) -> int:
        """Return 1 for one-way as drawn, -1 for the other way, and 0 for both."""
        if self._is_overture:
            denied = set(map(_denied_heading, _rules(tags.get("access_restrictions"))))
            return ("backward" in denied) - ("forward" in denied)
        if said := {self._directions.get(w, 0) for w in _listed(tags.get(self._one_way_column))}:
            return said.pop() if len(said) == 1 else 0
        return int(kinds == ("motorway",) or tags.get("junction") == "roundabout")


def is_absent(value: object) -> bool:
    """Converters write an empty cell in many ways."""
    return _word(value) in _ABSENT


def _word(value: object) -> str:
    return str(value).strip().casefold()


def _listed(value: object) -> tuple[str, ...]:
    """Return the words in a value: one, a list, `a;b`, or a list written as text."""
    if value is None:
        return ()
    words = (word.strip("[]'\" ") for word in _word(value).replace(";", ",").split(","))
    return tuple(word for word in words if word not in _ABSENT)


def _holds_classes(column: str, words: list[str]) -> bool:
    known = sum(SAME_AS.get(word, word) in CLASSES for word in words)
    # Any table may have a `class`, and a Primary or Secondary among its own.
    return known > (0 if column == "highway" else _MOSTLY * len(words))


def with_other_tags(tags: Tags) -> Tags:
    if not isinstance(packed := tags.get("other_tags"), str):
        return tags
    return dict(_HSTORE.findall(packed)) | {k: v for k, v in tags.items() if v is not None}


def _is_covered(tags: Tags) -> bool:
    all_along = [rule for rule in _rules(tags.get("road_flags")) if not rule.get("between")]
    if re.search("is_tunnel|is_covered", str(all_along)):
        return True
    return any(set(_listed(tags.get(key))) - _FALSE for key in ("tunnel", "covered"))


def _level(tags: Tags) -> int:
    levels = [tags.get("layer"), *(rule.get("value") for rule in _rules(tags.get("level_rules")))]
    numbers = (re.fullmatch(r"([-+]?\d)(\.0)?", _word(each)) for each in levels if each)
    return next((int(number[1]) for number in numbers if number), 0)


def _rules(value: object) -> list[Tags]:
    """Return a list of Overture's rules, which a flat table holds as JSON text."""
    try:
        rules = json.loads(value) if isinstance(value, str) else value
    except (ValueError, RecursionError):
        return []
    return [rule for rule in rules if isinstance(rule, dict)] if isinstance(rules, list) else []


def _denied_heading(rule: Tags) -> str:
    """Return the heading that a rule closes to everybody, always and all along."""
    when = rule.get("when")
    if rule.get("access_type") != "denied" or rule.get("between") or not isinstance(when, dict):
        return ""
    is_general = not any(value for key, value in when.items() if key != "heading")
    return str(when.get("heading")) if is_general else ""
