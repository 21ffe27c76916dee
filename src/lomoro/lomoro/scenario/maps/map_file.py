"""What a scenario may say of a map file."""

from contextlib import suppress
from datetime import datetime
from typing import Annotated

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BeforeValidator,
    Field,
    TypeAdapter,
    ValidationError,
)

from lomoro.model.parameters import (
    Metres,
    Name,
    Number,
    Parameters,
    Positive,
)
from lomoro.scenario.parsing.text import is_number
from lomoro.scenario.schema import Origin


def _in_order(box: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
    if box[0] >= box[2] or box[1] >= box[3]:
        raise ValueError("is empty; write [west, south, east, north]")
    return box


def _with_zone(given: object) -> datetime:
    with suppress(ValidationError):
        if not is_number(str(given)):  # which pydantic would take as seconds since 1970
            return TypeAdapter(AwareDatetime).validate_python(given)
    raise ValueError("needs a date, a time and its zone, as in 2025-03-31T14:00+02:00")


class GisFile(Parameters):
    """A file, and which part of it to read."""

    file: Name
    """Relative to the scenario file. [Your own map](maps.md) lists the formats."""
    layer: Name | None = None
    """Which layer to read, where there are several: a table of a GeoPackage, a file in a zip
    archive, a folder of a KML file, or the `tracks` or `routes` of a GPX file."""
    bbox: Annotated[tuple[Number, Number, Number, Number], AfterValidator(_in_order)] | None = None
    """Read only this part: west, south, east and north in degrees, or in metres if `local`."""
    crs: Name | None = None
    """The file's coordinate system, as in `EPSG:27700`, if it states none or a wrong one. `local`
    takes its numbers as metres east and north."""


class ZoneFile(GisFile):
    """Zones read from a file. Loading a scenario turns this into polygons in metres."""

    id: Name | None = None
    """The name of its zones, numbered if there are several. By default their names in the file."""
    radius: Metres[Positive] | None = None
    """How far the zone reaches from each point and each open line that states no radius."""
    ignore: tuple[Name, ...] = ()
    """The names of the features that are no zones, such as labels."""
    start: Annotated[datetime, BeforeValidator(_with_zone)] | None = None
    """The date and time of the mission's second 0, as in `2025-03-31T14:00Z`. Without it, a zone
    that has times holds always."""
    elevation: Metres[float] | None = None
    """The height of a flat site above sea level, for limits that are given from there. With
    neither this nor `terrain`, such a limit is taken at its strictest."""


class MapFile(GisFile):
    """Roads read from a file. Loading a scenario turns this into nodes and roads in metres."""

    origin: Origin | None = None
    """Where (0, 0) is on the Earth. By default the middle of the roads' bounding box."""
    kinds: Name | tuple[Name, ...] = "all"
    """Which roads to keep: `all`, `drive`, `walk`, or a list of these and of road classes."""
    largest_piece: bool = False
    """Whether to drop the roads that are not connected to the longest network."""
    snap: Metres[float] = Field(default=0.25, ge=0, le=50)
    """Among plain lines, one that ends within this many metres of another is joined to it."""
    join_crossings: bool | None = None
    """Among plain lines, whether those that cross without a shared point meet there. By
    default they do, unless most of the file's junctions have a shared point."""
    tunnels: bool = True
    """Whether tunnels and covered roads hide the targets that are in them."""
    credit: Name | None = None
    """Whom reports credit for the map. OpenStreetMap and Overture are recognised."""
