"""Kernels that follow a line of sight over the terrain and between the buildings."""

import math

from lomoro.compiling import inner
from lomoro.model.ground import terrain
from lomoro.model.ground.scene import Scene

height_at = inner(terrain.height_at)

_FINEST = 2.0  # metres between the places at which a line that skims the ground is tried


@inner
def ground_height(scene: Scene, x: float, y: float) -> float:
    return height_at(scene.heights, scene.to_cell, x, y) if scene.steepest else scene.highest_ground


@inner
def is_covered(scene: Scene, x: float, y: float) -> bool:
    """Count the outlines round the middle of the cell, and the walls between there and x, y."""
    across, up = (x - scene.west) / scene.cell, (y - scene.south) / scene.cell
    if not (0.0 <= across < scene.columns and 0.0 <= up < scene.rows):
        return False
    cell = int(up) * scene.columns + int(across)
    east = scene.west + (int(across) + 0.5) * scene.cell - x
    north = scene.south + (int(up) + 0.5) * scene.cell - y
    walls, depth = scene.walls, int(scene.cells[cell, 1])
    for k in range(scene.cells[cell, 0], scene.cells[cell + 1, 0]):
        start = east * (walls[k, 1] - y) - north * (walls[k, 0] - x)
        end = east * (walls[k, 3] - y) - north * (walls[k, 2] - x)
        if (start > 0.0) != (end > 0.0):
            area = (walls[k, 0] - x) * (walls[k, 3] - y) - (walls[k, 1] - y) * (walls[k, 2] - x)
            if 0.0 <= area / (end - start) <= 1.0:
                depth += 1 if end > start else -1
    return depth > 0


@inner
def is_in_sight(
    scene: Scene, x: float, y: float, z: float, east: float, north: float, up: float
) -> bool:
    """Whether the line from x, y, z to an eye that is so far east, north and up of it is clear."""
    return _clears_roofs(scene, x, y, z, east, north, up) and _clears_terrain(
        scene, x, y, z, east, north, up
    )


@inner
def _clears_roofs(
    scene: Scene, x: float, y: float, z: float, east: float, north: float, up: float
) -> bool:
    """Visit the cells that the line crosses, until it is above every roof."""
    last = min((scene.highest_roof - z) / up, 1.0) if up > 0.0 else 1.0
    across, along = (x - scene.west) / scene.cell, (y - scene.south) / scene.cell
    column, row = math.floor(across), math.floor(along)
    per_column = scene.cell / abs(east) if east else math.inf
    per_row = scene.cell / abs(north) if north else math.inf
    next_column = per_column * (across - column if east < 0.0 else column + 1 - across)
    next_row = per_row * (along - row if north < 0.0 else row + 1 - along)
    walls, share = scene.walls, 0.0
    while share < last:
        if 0 <= column < scene.columns and 0 <= row < scene.rows:
            cell = row * scene.columns + column
            for k in range(scene.cells[cell, 0], scene.cells[cell + 1, 0]):
                ax, ay, bx, by = walls[k, 0] - x, walls[k, 1] - y, walls[k, 2] - x, walls[k, 3] - y
                start, end = east * ay - north * ax, east * by - north * bx
                if (start > 0.0) != (end > 0.0):
                    crossing = (ax * by - ay * bx) / (end - start)
                    if 0.0 <= crossing <= 1.0 and z + up * crossing < walls[k, 4]:
                        return False
        if next_column < next_row:
            share, column = next_column, column + (1 if east > 0.0 else -1)
            next_column += per_column
        else:
            share, row = next_row, row + (1 if north > 0.0 else -1)
            next_row += per_row
    return True


@inner
def _clears_terrain(
    scene: Scene, x: float, y: float, z: float, east: float, north: float, up: float
) -> bool:
    """Step along the line, each time as far as the steepest slope could not rise to meet it."""
    run = math.sqrt(east * east + north * north)
    closing = scene.steepest * run - up
    last = min((scene.highest_ground - z) / up, 1.0) if up > 0.0 else 1.0
    share = 0.0
    while closing > 0.0 and share < last:
        room = z + up * share - ground_height(scene, x + east * share, y + north * share)
        if room < 0.0:
            return False
        share += max(room / closing, min(scene.ground_cell / 2, _FINEST) / (run + _FINEST))
    return True
