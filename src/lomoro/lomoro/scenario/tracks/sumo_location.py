"""Where a SUMO network's own metres are on the Earth."""

import gzip
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
from pyproj import Proj
from pyproj.exceptions import ProjError

from lomoro.errors import InputError

ToDegrees = Callable[[np.ndarray], np.ndarray]

_HEAD = 1 << 16  # bytes; `location` is a network's first element


def read_location(network: Path) -> ToDegrees | None:
    """Return a function from rows of x and y to longitude and latitude, if the network has one."""
    try:
        with gzip.open(network) if network.suffix == ".gz" else network.open("rb") as file:
            element = re.search(r"<location\s[^>]*", file.read(_HEAD).decode(errors="replace"))
        stated = dict(re.findall(r'(\w+)="([^"]*)"', element[0] if element else ""))
        if stated.get("projParameter", "!") in ("!", "-"):
            return None
        projection = Proj(stated["projParameter"])
        offset = np.array(stated.get("netOffset", "0,0").split(",")[:2], dtype=float)
    except (OSError, EOFError, ValueError, ProjError) as error:
        raise InputError(f"{network}: cannot read its `location`: {error}") from None

    def to_degrees(points: np.ndarray) -> np.ndarray:
        east, north = (points - offset).T.tolist()
        return np.column_stack(projection(east, north, inverse=True))

    return to_degrees
