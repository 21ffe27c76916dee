"""OpenStreetMap extracts, as XML or PBF."""

from itertools import groupby

import osmium

from lomoro.scenario.limits import MAP_PIECES
from lomoro.scenario.maps.drawing import OSM_CREDIT, Drawing, Line, MapError, kinds_in

# Kinds are chosen later, so this many may still come down to the limit.
_MOST_NODES = 10 * MAP_PIECES.most
_NOWHERE = osmium.osm.Location().x


def read_osm(content: bytes, form: str) -> Drawing:
    """Read the ways that have a `highway` tag. `form` is `osm` or `pbf`."""
    try:
        return _read(osmium.io.FileBuffer(content, form))
    except MapError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise MapError.invalid("OpenStreetMap data", error) from None


def _read(source: osmium.io.FileBuffer) -> Drawing:
    # Two passes, as Overpass writes ways before their nodes, and JOSM writes negative ids, which
    # osmium's own store of locations does not take.
    drawing = Drawing(crs="EPSG:4326", credit=OSM_CREDIT)
    ways: list[tuple[list[int], tuple[str, ...]]] = []
    wanted: set[int] = set()
    for way in osmium.FileProcessor(source, osmium.osm.WAY):
        if not isinstance(way, osmium.osm.Way) or not way.visible:
            continue
        if "highway" not in way.tags:
            drawing.dropped["ways that are not roads"] += 1
        elif way.tags.get("area") == "yes":
            drawing.dropped["outlines of areas"] += 1
        else:
            ways.append(([node.ref for node in way.nodes], kinds_in(way.tags["highway"])))
            wanted.update(ways[-1][0])
            if len(wanted) > _MOST_NODES:
                raise MapError(f"is far over the limit of {MAP_PIECES}; cut out your site")
    places = {
        # Unchecked, so that a swap of latitude and longitude can be told later.
        node.id: (node.location.lon_without_check(), node.location.lat_without_check())
        for node in osmium.FileProcessor(source, osmium.osm.NODE)
        if node.id in wanted and isinstance(node, osmium.osm.Node) and node.location.x != _NOWHERE
    }
    drawing.dropped["nodes that ways name and the file lacks"] += len(wanted) - len(places)
    for nodes, kinds in ways:
        # A way is cut at a missing node: a line across the hole would be a road that is not there.
        for known, stretch in groupby(nodes, key=places.__contains__):
            if known and len(points := [places[node] for node in stretch]) > 1:
                drawing.lines.append(Line(points, kinds))
    return drawing
