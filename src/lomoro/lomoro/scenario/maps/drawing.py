"""What every format of map and zone file is read into."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from lomoro.model.geometry import Point
from lomoro.refusal import FieldError, quoted, shortened, suggestion
from lomoro.scenario.limits import MAP_POINTS

OSM_CREDIT = "© OpenStreetMap contributors"
DEGREES, LOCAL = "EPSG:4326", "local"
INCLUSION = "Inclusion"
"""The tag of a flight plan's fence: whether it is one to stay in. Columns are in lower case."""
CUT_OUT = "cut out your site, as with `ogr2ogr -spat` or `osmium extract`"
NO_SHAPE = "features with no shape, or a damaged one"
SAMPLE = 100
"""How many features stand in for an empty `bbox`, so that its refusal can say where roads are."""

Box = tuple[float, float, float, float]
"""West, south, east and north."""
Tags = Mapping[str, Any]
"""A row of an attribute table, with the keys in lower case."""

_ROAD_LAYER = re.compile(r"(?<!rail)road|street|highway|(?<!h)edge|segment|link", re.IGNORECASE)


class MapError(ValueError):
    """What is wrong inside a file, and what to do about it. The reader adds the file's name."""

    @classmethod
    def invalid(cls, form: str, cause: object) -> "MapError":
        return cls(f"is not valid {form} ({shortened(cause, 160)}); export it again")


class Shape(Enum):
    """The values are the shapes' dimensions."""

    POINT = 0
    LINE = 1
    AREA = 2


@dataclass(frozen=True, slots=True)
class Feature:
    """One part of a feature, in the file's own coordinates, east first."""

    shape: Shape
    points: list[Point]
    tags: Tags = field(default_factory=dict)
    """The parts of one feature follow each other, and share this very object."""
    holes: Sequence[list[Point]] = ()


@dataclass(frozen=True, slots=True)
class Line:
    """A feature that may be a road, with what its attributes say."""

    points: list[Point]
    """In the direction of travel, if there is one."""
    kinds: tuple[str, ...]
    at_ground: bool
    """False for a bridge or a tunnel."""
    is_one_way: bool
    is_covered: bool
    """True in a tunnel, an arcade or a passage through a building."""


@dataclass(slots=True)
class Drawing:
    features: list[Feature] = field(default_factory=list)
    crs: str | None = None
    """The coordinate system that the file states."""
    is_network: bool = False
    """Whether lines that meet are sure to share a point. A table of plain lines is no network."""
    credit: str | None = None
    dropped: Counter[str] = field(default_factory=Counter)
    """How many things were left out, by what they are."""
    remarks: list[str] = field(default_factory=list)

    @property
    def notes(self) -> list[str]:
        counts = [f"Dropped {what}: {count:,}" for what, count in self.dropped.items() if count]
        return [*self.remarks, *counts]


@dataclass(frozen=True, slots=True)
class Request:
    """What to read from a file. `layer`, `bbox` and `crs` are the scenario's keys."""

    shapes: tuple[Shape, ...]
    layer: str | None = None
    bbox: Box | None = None
    """Readers use it to save memory. They may return more than is in it."""
    crs: str | None = None
    of_buildings: bool = False

    @property
    def of_zones(self) -> bool:
        """No feature of a zone file may be passed over, not even one that has no shape."""
        return Shape.POINT in self.shapes

    @property
    def noun(self) -> str:
        return f"{self.shapes[0].name.lower()}s"

    @property
    def unwanted(self) -> str:
        return f"features that are not {self.noun}"

    def choose_layer(self, layers: Mapping[str, Shape | None]) -> str:
        """Return the layer that is asked for or plainly meant. A mixed one's shape is None."""
        if self.layer is not None:
            return self.named_layer(list(layers))
        fitting = [name for name, shape in layers.items() if shape in (*self.shapes, None)]
        if not fitting:
            raise MapError(f"has no layer of {self.noun}; export one")
        if len(fitting) > 1 and self.shapes[0] is Shape.LINE:  # zones are never guessed at
            fitting = list(filter(_ROAD_LAYER.search, fitting)) or fitting
        if self.of_buildings:
            fitting = [name for name in fitting if "building" in name.casefold()] or fitting
        if len(fitting) > 1:
            advice = f"set `layer` to one of {', '.join(map(quoted, fitting[:8]))}"
            raise MapError(f"has {len(fitting)} layers that may hold the {self.noun}; {advice}")
        return fitting[0]

    def named_layer(self, names: Sequence[str]) -> str:
        alike = [name for name in names if name.casefold() == str(self.layer).casefold()]
        if not alike:
            advice = suggestion(self.layer, names) if names else "it has no layers, so drop `layer`"
            raise FieldError(("layer",), f"no layer is called {quoted(self.layer)}; {advice}")
        return str(self.layer) if self.layer in alike else alike[0]

    def refuse_too_many(self, points: int) -> None:
        if points > MAP_POINTS.most:
            raise MapError(f"is over the limit of {MAP_POINTS}; {self.narrowing}")

    @property
    def narrowing(self) -> str:
        return "make `bbox` smaller" if self.bbox else "set `bbox` round your site"
