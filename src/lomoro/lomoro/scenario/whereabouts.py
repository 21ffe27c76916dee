"""The checks that a scenario's targets can be where it says that they are."""

from lomoro.mission.whereabouts import faults_of_whereabouts
from lomoro.refusal import Field, FieldError, quoted
from lomoro.scenario.content import ScenarioContent
from lomoro.scenario.events import order_for_target
from lomoro.scenario.movers import TargetSpec


def check_map(scenario: ScenarioContent) -> None:
    """Raise a `FieldError` if there are no roads, and something would need them."""
    moves = any(not each.is_place for _, each in _targets(scenario))
    moves |= any(not group.is_place for group in scenario.bystanders)
    if not scenario.map.roads and (moves or not scenario.map.landmarks):
        remedy = "give a `file`, or `nodes` and `roads`. Only fixed places need none"
        raise FieldError(("map",), f"has no roads; {remedy}")


def check_whereabouts(scenario: ScenarioContent) -> None:
    """Raise a `FieldError` for the first target that could not be raised as it is written."""
    mission = scenario.model_copy().mission  # so that none is cached on one that may yet be varied
    for field, target in _targets(scenario):
        group = scenario.targets[int(field[1])] if field[0] == "targets" else None
        for key, reason in faults_of_whereabouts(order_for_target(target), mission):
            if group and group.places and key == "position":
                raise FieldError((*field, "places"), f"{quoted(target.id)}: {reason}")
            raise FieldError((*field, key), reason)
        is_simulated = group is None or group.is_built_in
        if target.area and is_simulated and mission.roads.inside(target.area).is_empty:
            raise FieldError((*field, "area"), "holds no road for it to start on; draw it wider")


def _targets(scenario: ScenarioContent) -> list[tuple[Field, TargetSpec]]:
    """Return each target that may differ from its neighbours, with its field."""
    found: list[tuple[Field, TargetSpec]] = []
    for index, group in enumerate(scenario.targets):
        members = map(group.member, group.places) if group.places else [group]
        found += [(("targets", index), member) for member in members]
    for index, event in enumerate(scenario.events):
        found += [(("events", index, "add_target"), event.add_target)] if event.add_target else []
    return found
