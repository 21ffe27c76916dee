"""Where a camera's picture falls on the terrain. It is for drawing, and ignores buildings."""

import numpy as np
from numpy.typing import ArrayLike

from lomoro.model.geometry import Vector
from lomoro.model.ground.terrain import LEVEL, Terrain
from lomoro.model.sensing.camera import Camera, Pointing
from lomoro.runs.plots.relief import Floats

FARTHEST = 8.0
"""A view that nears the horizon is cut off at so many times the UAV's height."""
_STEPS = np.linspace(0.0, 1.0, 49) ** 2
_EDGE = np.array([(-1, -1), (0, -1), (1, -1), (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0)])


def heights_under(terrain: Terrain, places: ArrayLike) -> Floats:
    """Return the terrain's height for each x, y, which are the first two along the last axis."""
    flat = np.asarray(places, dtype=float)[..., :2]
    if terrain is LEVEL:
        return np.zeros(flat.shape[:-1])
    return terrain.heights_at(flat.reshape(-1, 2)).reshape(flat.shape[:-1])


def view_centres(terrain: Terrain, positions: ArrayLike, pointings: ArrayLike) -> Floats:
    """Return, for rows of x, y, z and of yaw, pitch and field of view, what is in the middle.

    A row has its x and y, how far it lies below the camera, and the picture's width there.
    """
    origins, angles = np.reshape(positions, (-1, 3)), np.radians(np.reshape(pointings, (-1, 3)))
    hits = _on_the_ground(terrain, origins, _axes(angles[:, 0], angles[:, 1]))
    widths = 2 * np.linalg.norm(hits - origins, axis=1) * np.tan(angles[:, 2] / 2)
    return np.column_stack([hits[:, :2], origins[:, 2] - hits[:, 2], widths])


def view_outline(terrain: Terrain, camera: Camera, position: Vector, pointing: Pointing) -> Floats:
    """Return eight points round the picture, on the ground. Every other one is a corner."""
    yaw, pitch, across = np.radians([pointing.yaw, pointing.pitch, pointing.field_of_view])
    axis, right, up = _axes(
        np.array([yaw, yaw - np.pi / 2, yaw]), np.array([pitch, 0, pitch - np.pi / 2])
    )
    half = np.tan(across / 2) * np.array([1, camera.pixels[1] / camera.pixels[0]])
    rays = axis + (_EDGE * half) @ [right, up]
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    return _on_the_ground(terrain, np.tile(position, (len(rays), 1)).astype(float), rays)


def _axes(yaws: Floats, pitches: Floats) -> Floats:
    level = np.cos(pitches)
    return np.column_stack([level * np.cos(yaws), level * np.sin(yaws), -np.sin(pitches)])


def _on_the_ground(terrain: Terrain, origins: Floats, rays: Floats) -> Floats:
    """Return where each ray first meets the terrain, or else the ground under its far end."""
    reach = FARTHEST * np.maximum(origins[:, 2] - heights_under(terrain, origins), 1.0)
    distances = reach[:, None] * _STEPS
    points = origins[:, None] + distances[..., None] * rays[:, None]
    room = points[..., 2] - heights_under(terrain, points)
    room[:, 0], room[:, -1] = np.maximum(room[:, 0], 1e-9), np.minimum(room[:, -1], 0.0)
    rows, first = np.arange(len(rays)), np.argmax(room <= 0, axis=1)
    before, after = room[rows, first - 1], room[rows, first]
    near, far = points[rows, first - 1], points[rows, first]
    hits = near + (far - near) * (before / (before - after))[:, None]
    hits[:, 2] = heights_under(terrain, hits)
    return np.asarray(hits)
