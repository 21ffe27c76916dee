"""Reading and writing scenario files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from lomoro.errors import InputError
from lomoro.resources import shipped
from lomoro.scenario.scenario import Scenario

DEFAULT_SCENARIO = "paper_small"


def load_scenario(
    source: str | Path = DEFAULT_SCENARIO, changes: Mapping[str, Any] | None = None
) -> Scenario:
    """Read a scenario file, or a shipped scenario by its name.

    `changes` sets keys by their dotted paths, as in `{"targets.0.count": 30}`.
    """
    path = find_scenario(source)
    try:
        document = yaml.safe_load(path.read_bytes())
    except (OSError, yaml.YAMLError) as error:
        raise InputError(f"{path}: {error}") from None
    return _checked(document, changes or {}, str(path))


def vary(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """Return `scenario` with keys set by their dotted paths, checked again."""
    return _checked(scenario.model_dump(mode="json", exclude_none=True), changes, scenario.name)


def save_scenario(scenario: Scenario, path: Path) -> None:
    document = scenario.model_dump(mode="json", exclude_none=True)
    text = yaml.safe_dump(document, sort_keys=False, default_flow_style=None, allow_unicode=True)
    path.write_text(text, encoding="utf-8")


def find_scenario(source: str | Path) -> Path:
    if Path(source).is_file():
        return Path(source)
    ours = {path.stem: path for path in sorted(shipped("config").glob("*.yaml"))}
    if str(source) in ours:
        return ours[str(source)]
    raise InputError(f"{source}: no such file; give a path, or one of {', '.join(ours)}")


def _checked(document: Any, changes: Mapping[str, Any], place: str) -> Scenario:
    for key, value in changes.items():
        *parents, last = key.split(".")
        holder = document
        for part in parents:
            holder = holder[int(part)] if isinstance(holder, list) else holder.setdefault(part, {})
        holder[int(last) if isinstance(holder, list) else last] = value
    try:
        return Scenario.model_validate(document)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{place}: {'.'.join(map(str, first['loc']))}: {first['msg']}") from None
