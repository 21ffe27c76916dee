"""The one object that knows how high the ground and the roofs are, and what is under cover."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from lomoro.model.geometry import Point
from lomoro.model.ground.scene import Scene, scene_of
from lomoro.model.ground.terrain import LEVEL, Terrain


@dataclass(frozen=True, slots=True)
class Building:
    """A prism with a flat roof."""

    outline: shapely.Polygon
    roof: float
    """In metres above the ground at the pad."""


@dataclass(frozen=True, eq=False)
class Ground:
    """With no arguments it is flat and open. All heights are above the ground at the pad."""

    terrain: Terrain = LEVEL
    buildings: tuple[Building, ...] = ()
    covered: tuple[shapely.Polygon, ...] = ()
    """Tunnels and covered roads. They hide what is in them, and nothing else."""

    @property
    def is_flat(self) -> bool:
        """Whether there is nothing to climb over."""
        return self.terrain is LEVEL and not self.buildings

    @property
    def is_open(self) -> bool:
        """Whether nothing can hide a target."""
        return self.is_flat and not self.covered

    def height(self, place: Point) -> float:
        """Return the height of the bare ground."""
        return 0.0 if self.terrain is LEVEL else self.terrain.height(*place)

    def surface(self, place: Point) -> float:
        """Return the height of the roof at `place`, or of the ground if there is none."""
        return max([self.height(place), *self.roofs_over(shapely.Point(place))])

    def roofs_over(self, shape: shapely.Geometry) -> list[float]:
        """Return the height of every roof that `shape` touches."""
        return [self.buildings[k].roof for k in self._outlines.query(shape, "intersects")]

    def is_covered(self, places: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Return, for each row of x, y, whether it is in a building or a tunnel."""
        covered = np.zeros(len(places), dtype=bool)
        if self.buildings or self.covered:
            covered[self._cover.query(shapely.points(places), "within")[0]] = True
        return covered

    @cached_property
    def scene(self) -> Scene:
        """The ground as kernels take it, to follow lines of sight."""
        roofs = [each.roof for each in self.buildings] + [-np.inf] * len(self.covered)
        return scene_of(self.terrain, self._cover, np.array(roofs))

    @cached_property
    def _outlines(self) -> shapely.STRtree:
        return shapely.STRtree([each.outline for each in self.buildings])

    @cached_property
    def _cover(self) -> shapely.STRtree:
        return shapely.STRtree([*(each.outline for each in self.buildings), *self.covered])
