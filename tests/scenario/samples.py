"""Small scenarios and maps for the tests of reading them."""

import json
from pathlib import Path

import pytest

from lomoro.errors import InputError
from lomoro.scenario.files import load_scenario

SHARED = Path(__file__).resolve().parents[3] / "shared"
SHARED_MAPS = [
    "denver.graphml",
    "edinburgh_epsg27700.geojson",
    "manhattan_utm.graphml",
    "vegas_osm_3d.geojson",
    "waterloo.osm",
    "west_oakland.osm.bz2",
]

WITHOUT_MAP = """\
name: Zürich
duration: 1000
pad: [60, 10]
stations:
  - {id: yard, position: [50, 10], charge_rate: 0.5}
uavs:
  - count: 4
    max_speed: 5.5
    battery: 60
    hover_drain: 0.2
    cruise_drain: 0.25
    sensor_range: 8
targets:
  - {count: 2, speed: [0.5, 0.8], max_gap: 60}
"""
SCENARIO = f"""\
{WITHOUT_MAP}map:
  nodes: {{a: [0, 0], b: [60, 0], c: [60, 40], d: [120, 0]}}
  roads: [[a, b], [b, c], [b, d]]
"""
FORMAT_1 = f"format: 1\n{SCENARIO}"
"""The same with no protections, and no time to take off or land."""

# One junction in three formats: a street from west to east, and a path north from its middle.
WEST, MIDDLE, EAST, NORTH = (139.699, 35.7), (139.7, 35.7), (139.701, 35.7), (139.7, 35.701)


def osm(nodes, ways):
    """`nodes` maps ids to (lon, lat); `ways` holds pairs of node ids and tags."""
    lines = [f'<node id="{k}" lat="{lat}" lon="{lon}"/>' for k, (lon, lat) in nodes.items()]
    for number, (members, tags) in enumerate(ways, start=1):
        inside = [f'<nd ref="{k}"/>' for k in members]
        inside += [f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()]
        lines.append(f'<way id="{number}">{"".join(inside)}</way>')
    head = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    return "\n".join([*head, *lines, "</osm>"])


def geojson(*lines, **members):
    """Each line is its points, or a pair of its points and its properties as a dict."""
    pairs = [line if isinstance(line[-1], dict) else (line, {}) for line in lines]
    features = [
        {
            "type": "Feature",
            "properties": tags,
            "geometry": {"type": "LineString", "coordinates": xy},
        }
        for xy, tags in pairs
    ]
    document = {"type": "FeatureCollection", **members, "features": features}
    return json.dumps(document, ensure_ascii=False)


def graphml(nodes, edges, crs="epsg:4326"):
    """`edges` holds the two ends and a dict of `highway` and `geometry`."""
    owners = {"x": "node", "y": "node", "highway": "edge", "geometry": "edge", "crs": "graph"}

    def data(values):
        return "".join(f'<data key="{key}">{value}</data>' for key, value in values.items())

    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
            *(
                f'<key id="{key}" for="{owner}" attr.name="{key}" attr.type="string"/>'
                for key, owner in owners.items()
            ),
            f'<graph edgedefault="directed">{data({"crs": crs})}',
            *(f'<node id="{k}">{data({"x": x, "y": y})}</node>' for k, (x, y) in nodes.items()),
            *(f'<edge source="{a}" target="{b}">{data(tags)}</edge>' for a, b, tags in edges),
            "</graph></graphml>",
        ]
    )


NODES = {1: WEST, 2: MIDDLE, 3: EAST, 4: NORTH}
STREET, PATH = {"highway": "residential", "name": "Rue Émile"}, {"highway": "footway"}
MAPS = {
    "site.osm": osm(NODES, [([1, 2, 3], STREET), ([2, 4], PATH)]),
    "site.geojson": geojson(([WEST, MIDDLE, EAST], STREET), ([MIDDLE, NORTH], PATH)),
    "site.graphml": graphml(
        NODES,
        [(1, 2, {"highway": "residential"}), (2, 3, {"highway": "residential"}), (2, 4, PATH)],
    ),
}


def write(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def load_text(folder, content, changes=None):
    return load_scenario(write(folder / "site.yaml", content), changes)


def load_with_map(folder, content, name="roads", changes=None, **keys):
    write(folder / name, content)
    return load_text(folder, f"{WITHOUT_MAP}map: {json.dumps({'file': name, **keys})}\n", changes)


def refusal(load, *args, **keys):
    """Return the one line with which `load` refuses."""
    with pytest.raises(InputError) as caught:
        load(*args, **keys)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"needs ../shared/{name}, which is not part of the project")
    return SHARED / name
