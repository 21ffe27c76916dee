"""Walkers and vans on errands, moved by SUMO. It needs the `sumo` extra."""

import subprocess
import xml.etree.ElementTree as ET
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import networkx as nx
import numpy as np
import sumo
import sumolib

from lomoro.model.roads import RoadNetwork
from lomoro.scenario.earth import MapFrame

ROW_INTERVAL = 2  # seconds

_SHORTEST_EDGE = 30.0  # metres; shorter ones are the insides of junctions
_SHORTEST_ERRAND = 40  # seconds on average, by a wide margin, so that nobody runs out of them
_WALKING_SPEEDS = 1.05, 1.7  # m/s
_VAN_SPEED = 11.0  # m/s
_CAR_INTERVAL = 4  # seconds between the cars that make up the other traffic
_TOWN_SPEED = 13.9  # m/s, on roads whose map states none

# A main road with no stated limit counts as 100 km/h, and without pavements it cuts a town in two.
_PAVEMENTS = ["--sidewalks.guess", "--sidewalks.guess.max-speed", 30, "--crossings.guess"]


@dataclass(frozen=True)
class Errands:
    name: str
    vehicle_class: str
    radius: float
    """Every errand ends within this many metres of the map's origin."""
    stops: tuple[int, ...]
    """Equally likely seconds to stay there."""
    jump: float
    """A step faster than this, in m/s, is SUMO moving somebody who was stuck."""

    @property
    def on_foot(self) -> bool:
        return self.vehicle_class == "pedestrian"


WALKERS = Errands("walker", "pedestrian", 700.0, (1, 1, 20, 60, 120, 300), jump=4.0)
VANS = Errands("van", "passenger", 1000.0, (20, 60, 120, 300), jump=14.0)


class Town:
    """A SUMO network in `folder`, from OpenStreetMap XML if there is some, or else from `roads`."""

    def __init__(
        self, errands: Errands, roads: RoadNetwork, frame: MapFrame, osm: Path | None, folder: Path
    ) -> None:
        self._errands, self._frame, self._folder = errands, frame, folder
        self._file = folder / "town.net.xml"
        source = _osm_options(osm, errands) if osm else _plain_options(roads, folder)
        pavements = _PAVEMENTS if errands.on_foot else []
        _run("netconvert", *source, *pavements, "--geometry.remove", "--output-file", self._file)
        self._net = sumolib.net.readNet(
            str(self._file), withInternal=True, withPedestrianConnections=True
        )
        self._places = [
            edge
            for edge in self._connected_edges()
            if not edge.getFunction()
            and edge.getLength() >= _SHORTEST_EDGE
            and np.hypot(*self._on_map(np.array(edge.getShape())).T).max() <= errands.radius
        ]

    def tracks(self, count: int, duration: int, seed: int) -> dict[str, np.ndarray]:
        """Return rows of time, x and y for `count` who are there throughout, and never jump."""
        rng, errands = np.random.default_rng(seed), self._errands
        names = [f"{errands.name}_{number}" for number in range(count + count // 4 + 2)]
        routes = ET.Element("routes")
        for name in names:
            stays = list(self._stays(duration // _SHORTEST_ERRAND + 2, rng))
            routes.extend(_walker(name, stays, rng) if errands.on_foot else _van(name, stays))
        for depart in () if errands.on_foot else range(0, duration, _CAR_INTERVAL):
            start, end = (edge.getID() for edge in rng.choice(self._places, 2))
            trip = {"id": f"car_{depart}", "depart": str(depart), "from": start, "to": end}
            ET.SubElement(routes, "trip", trip)
        sound = [
            rows
            for rows in self._simulate(routes, duration, seed)
            if len(rows) > duration // ROW_INTERVAL
            and np.hypot(*np.diff(rows[:, 1:], axis=0).T).max() <= errands.jump * ROW_INTERVAL
        ]
        if len(sound) < count:
            raise SystemExit(f"only {len(sound)} of {len(names)} got round; try another seed")
        return {f"{errands.name}_{k}": rows for k, rows in enumerate(sound[:count], start=1)}

    def _connected_edges(self) -> list:
        """Return the largest set of edges between which there is always a way."""
        kind = self._errands.vehicle_class
        graph = nx.Graph() if self._errands.on_foot else nx.DiGraph()
        for edge in self._net.getEdges():
            for onward, links in edge.getOutgoing().items():
                # People change edges only across the paved corners of junctions.
                corner = "walkingarea" in (edge.getFunction(), onward.getFunction())
                lanes = [(link.getFromLane(), link.getToLane()) for link in links]
                if corner == self._errands.on_foot and any(
                    start.allows(kind) and end.allows(kind) for start, end in lanes
                ):
                    graph.add_edge(edge.getID(), onward.getID())
        largest = max(nx.strongly_connected_components(graph.to_directed()), key=len)
        return [self._net.getEdge(name) for name in sorted(largest)]

    def _stays(self, count: int, rng: np.random.Generator) -> Iterator[tuple[str, str, str]]:
        """Yield an edge, a place along it and the seconds to stay, never one edge twice running."""
        for index, _ in groupby(rng.integers(len(self._places), size=count)):
            edge = self._places[index]
            along = rng.uniform(0.5, 0.9) * edge.getLength()
            yield edge.getID(), f"{along:.1f}", str(rng.choice(self._errands.stops))

    def _simulate(self, routes: ET.Element, duration: int, seed: int) -> list[np.ndarray]:
        plans, output = self._folder / "errands.rou.xml", self._folder / "fcd.xml"
        ET.ElementTree(routes).write(plans)
        _run(
            *("sumo", "--net-file", self._file, "--route-files", plans, "--seed", seed),
            *("--end", duration + 1, "--fcd-output", output, "--fcd-output.attributes", "x,y"),
            *("--device.fcd.period", ROW_INTERVAL, "--device.fcd.probability", 0),
            *("--person-device.fcd.period", ROW_INTERVAL, "--no-step-log"),
        )
        rows = defaultdict(list)
        for step in ET.parse(output).getroot():
            for each in step:
                rows[each.get("id")].append((step.get("time"), each.get("x"), each.get("y")))
        tables = [np.array(own, dtype=float) for own in rows.values()]
        return [np.column_stack([table[:, 0], self._on_map(table[:, 1:])]) for table in tables]

    def _on_map(self, points: np.ndarray) -> np.ndarray:
        east, north = (points - self._net.getLocationOffset()).T
        if not self._net.hasGeoProj():
            return np.column_stack([east, north])
        degrees = self._net.getGeoProj()(east, north, inverse=True)
        return self._frame.to_metres(np.column_stack(degrees))


def _walker(name: str, stays: list, rng: np.random.Generator) -> list[ET.Element]:
    speed = f"{rng.uniform(*_WALKING_SPEEDS):.2f}"
    kind = ET.Element("vType", id=name, vClass="pedestrian", desiredMaxSpeed=speed)
    (start, along, _), *onward = stays
    person = ET.Element("person", id=name, type=name, depart="0", departPos=along)
    for edge, along, seconds in onward:
        ET.SubElement(person, "walk", {"from": start, "to": edge, "arrivalPos": along})
        ET.SubElement(person, "stop", edge=edge, endPos=along, duration=seconds)
        start = edge
    return [kind, person]


def _van(name: str, stays: list) -> list[ET.Element]:
    kind = ET.Element("vType", id=name, length="6.5", maxSpeed=str(_VAN_SPEED))
    ET.SubElement(kind, "param", key="has.fcd.device", value="true")
    ends = {"from": stays[0][0], "to": stays[-1][0]}
    trip = ET.Element("trip", ends, id=name, type=name, depart="0", departSpeed="max")
    for edge, along, seconds in stays[1:]:
        ET.SubElement(trip, "stop", edge=edge, endPos=along, duration=seconds, parking="true")
    return [kind, trip]


def _osm_options(osm: Path, errands: Errands) -> list:
    only_roads = [] if errands.on_foot else ["--keep-edges.by-vclass", "passenger"]
    return ["--osm-files", osm, "--junctions.join", "--tls.guess-signals", *only_roads]


def _plain_options(roads: RoadNetwork, folder: Path) -> list:
    nodes, edges = ET.Element("nodes"), ET.Element("edges")
    numbers = {name: str(number) for number, name in enumerate(roads.nodes)}
    for name, (x, y) in roads.nodes.items():
        ET.SubElement(nodes, "node", id=numbers[name], x=str(x), y=str(y))
    for start, end in roads.graph.to_directed().edges:
        ends = {"from": numbers[start], "to": numbers[end]}
        ET.SubElement(edges, "edge", ends, id="to".join(ends.values()), speed=str(_TOWN_SPEED))
    ET.ElementTree(nodes).write(folder / "town.nod.xml")
    ET.ElementTree(edges).write(folder / "town.edg.xml")
    files = ["--node-files", folder / "town.nod.xml", "--edge-files", folder / "town.edg.xml"]
    return [*files, "--tls.guess", "--tls.guess.threshold", 7.5 * _TOWN_SPEED / 2]


def _run(program: str, *arguments: object) -> None:
    command = [str(Path(sumo.SUMO_HOME, "bin", program)), *map(str, arguments), "--no-warnings"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode:
        raise SystemExit(f"{program} failed: {result.stderr}")
