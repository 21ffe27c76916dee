"""Where a SUMO network's own metres are on the Earth."""

import gzip
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
from pyproj import Proj

_HEAD = 1 << 16  # bytes; `location` is a network's first element


def read_location(network: Path) -> Callable[[np.ndarray], np.ndarray] | None:
    """Return a function from rows of x and y to longitude and latitude, if the network has one."""
    with gzip.open(network) if network.suffix == ".gz" else network.open("rb") as file:
        element = re.search(r"<location\s[^>]*", file.read(_HEAD).decode(errors="replace"))
    stated = dict(re.findall(r'(\w+)="([^"]*)"', element[0] if element else ""))
    if stated.get("projParameter", "!") in ("!", "-"):
        return None
    projection = Proj(stated["projParameter"])
    offset = np.array(stated["netOffset"].split(",")[:2], dtype=float)

    def to_degrees(points: np.ndarray) -> np.ndarray:
        east, north = (points - offset).T.tolist()
        return np.column_stack(projection(east, north, inverse=True))

    return to_degrees
