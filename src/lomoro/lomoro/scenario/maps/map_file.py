"""What a scenario may say of a map file."""

from pydantic import Field

from lomoro.model.parameters import Name, Parameters
from lomoro.scenario.schema import Origin


class MapFile(Parameters):
    """Roads read from a file. Loading a scenario turns this into nodes and roads in metres."""

    file: Name
    """OpenStreetMap XML or PBF, GeoJSON or GraphML, relative to the scenario file."""
    origin: Origin | None = None
    """Where (0, 0) is on the Earth. By default the middle of the roads' bounding box."""
    kinds: Name | tuple[Name, ...] = "all"
    """Which roads to keep: `all`, `drive`, `walk`, or a list of these and of `highway` tags."""
    crs: Name | None = None
    """The file's coordinate system, as in `EPSG:27700`, if it states none or a wrong one. `local`
    takes its numbers as metres east and north."""
    largest_piece: bool = False
    """Whether to drop the roads that are not connected to the longest network."""
    snap: float = Field(default=0.25, ge=0, le=50)
    """GeoJSON only: a line that ends within this many metres of another is joined to it."""
    join_crossings: bool | None = None
    """GeoJSON only: whether lines that cross without a shared point meet there. By default they
    do, unless most of the file's junctions have a shared point."""
    credit: Name | None = None
    """Whom reports credit for the map. OpenStreetMap is recognised."""
