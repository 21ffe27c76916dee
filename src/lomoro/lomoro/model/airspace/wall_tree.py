"""Walls in a tree of bounding boxes, as one array that compiled code can walk without a stack."""

import numpy as np

WEST, SOUTH, EAST, NORTH, AFTER = range(4, 9)
"""The columns after a wall's own x, y, x, y. The rows that follow it, up to the row `AFTER`, are
its descendants, and the box holds it and them."""

_SLACK = 1e-6  # metres, so that rounding hides no wall


def wall_tree(walls: np.ndarray) -> np.ndarray:
    """Take rows of x, y, x, y. A node is the middle one of its walls, along their longer side."""
    tree, ends = np.empty((len(walls), 9)), walls.reshape(-1, 2, 2)
    middles, waiting = ends.mean(axis=1), [(0, np.arange(len(walls)))]
    while waiting:
        row, members = waiting.pop()
        if not len(members):
            continue
        places, corners = middles[members], ends[members].reshape(-1, 2)
        members = members[places[:, np.ptp(places, axis=0).argmax()].argsort(kind="stable")]
        half, box = len(members) // 2, (corners.min(axis=0) - _SLACK, corners.max(axis=0) + _SLACK)
        tree[row] = np.concatenate([walls[members[half]], *box, [row + len(members)]])
        waiting += [(row + 1, members[:half]), (row + 1 + half, members[half + 1 :])]
    return tree
