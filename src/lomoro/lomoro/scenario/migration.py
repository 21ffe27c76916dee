"""Format 1 to format 2. Nothing after this step knows that there was another format."""

from collections.abc import Mapping
from typing import Any

from lomoro.model.settings import PlannerSettings
from lomoro.refusal import FieldError, quoted

FORMAT = 2

_RULES = {"separation": 0.0, "clearance": 0.0}
_UAV = {"reserve": 0.0, "takeoff_time": 0.0, "landing_time": 0.0}
_STATION = {"radius": 0.5}


def migrated(document: Any) -> Any:
    """Return a document of format 2. One of format 1 has that format's defaults written out.

    Whatever is malformed is passed on as it is, to be refused by name when it is read.
    """
    if not isinstance(document, dict):
        return document
    stated = document.get("format", FORMAT)
    version = str(stated).strip().removesuffix(".0")
    if version == "1":
        return _from_format_1(document)
    if version != str(FORMAT):
        reason = f"cannot be {quoted(stated)}; this version of LOMORO reads formats 1 and 2"
        raise FieldError(("format",), reason)
    return document


def _without_risk(planner: Mapping[str, Any]) -> dict[str, Any]:
    """`risk` divided the UAVs of a patrol. Its range of 0.25 to 4 becomes one of `late_chance`."""
    try:
        risk = float(planner["risk"])
    except (TypeError, ValueError):
        raise FieldError(("planner", "risk"), "must be a number") from None
    if not 0.25 <= risk <= 4:
        raise FieldError(("planner", "risk"), "must be from 0.25 to 4")
    others = {key: value for key, value in planner.items() if key != "risk"}
    return (
        others if risk == 1 else {"late_chance": PlannerSettings().late_chance * risk**2} | others
    )


def _from_format_1(document: dict[str, Any]) -> dict[str, Any]:
    rules = _filled(document.get("rules") or {}, _RULES)
    has_ceiling = isinstance(rules, dict) and rules.get("ceiling") not in (None, "none")
    if isinstance(rules, dict) and not has_ceiling:
        rules["ceiling"] = "none"
    events = entries_of(document.get("events"))
    enters = any(isinstance(event, Mapping) and event.get("add_target") for event in events)
    if not document.get("targets") and not enters:
        rules = _filled(rules, {"junctions": "present"})
    if document.get("no_fly"):
        rules = _filled(rules, {"room_to_land": False})
    changed = {"format": FORMAT, "rules": rules}
    if isinstance(planner := document.get("planner"), Mapping) and "risk" in planner:
        changed["planner"] = _without_risk(planner)
    if groups := entries_of(document.get("uavs")):
        changed["uavs"] = [_uav_group(group, has_ceiling) for group in groups]
    for key in ("targets", "bystanders"):
        if groups := entries_of(document.get(key)):
            changed[key] = list(map(_on_a_road, groups))
    if enters:
        changed["events"] = list(map(_event, events))
    if stations := entries_of(document.get("stations")):
        changed["stations"] = [_filled(station, _STATION) for station in stations]
    if isinstance(road_map := document.get("map"), Mapping) and "file" in road_map:
        changed["map"] = _filled(road_map, {"tunnels": False})
    return document | changed


def _uav_group(group: Any, has_ceiling: bool) -> Any:
    # UAVs flew at their `sensor_range`. Format 2 differs only in fitting that under a ceiling.
    if has_ceiling and isinstance(group, Mapping) and group.get("altitude") is None:
        group = {**group, "altitude": group.get("sensor_range")}
    return _filled(group, _UAV)


def _event(event: Any) -> Any:
    adds = isinstance(event, Mapping) and event.get("add_target")
    return {**event, "add_target": _on_a_road(event["add_target"])} if adds else event


def _on_a_road(mover: Any) -> Any:
    """There were no fixed places: one with no speed was put on the nearest road, like any other."""
    is_placed = isinstance(mover, Mapping) and mover.get("position") is not None
    return _filled(mover, {"on_road": True}) if is_placed else mover


def _filled(section: Any, defaults: Mapping[str, Any]) -> Any:
    return {**defaults, **section} if isinstance(section, Mapping) else section


def entries_of(section: Any) -> list[Any]:
    """Return a section that should be a list. If it is none, reading it refuses it later."""
    return list(section) if isinstance(section, list | tuple) else []
