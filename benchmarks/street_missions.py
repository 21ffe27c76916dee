"""Generated missions of real targets. A mission is a function of its seed alone."""

from typing import Any

import numpy as np

from lomoro import Scenario


def real_targets(seed: int, has_camera: bool) -> Scenario:
    """Return walkers or cyclists on a grid of streets, with wind and a station off to one side."""
    rng = np.random.default_rng([seed, 11])
    blocks, side = int(rng.integers(3, 8)), float(rng.uniform(80, 200))
    size, targets, wind = blocks * side, int(rng.integers(2, 7)), float(rng.choice([0, 0, 4, 7]))
    marks = range(blocks + 1)
    roads = [(f"{i} {j}", f"{i + 1} {j}") for i in marks[:-1] for j in marks]
    roads += [(f"{i} {j}", f"{i} {j + 1}") for i in marks for j in marks[:-1]]
    camera = {"pixels": (1920, 1080), "field_of_view": (rng.uniform(6, 20), 62), "slew": 90}
    sensor: dict[str, Any] = {"sensor_range": rng.uniform(35, 90)}
    charging = {"swap_time": 90} if rng.random() < 0.3 else {"charge_rate": rng.uniform(0.05, 0.15)}
    place = (size * rng.uniform(0.2, 1.5), size * rng.uniform(0.2, 0.8))
    drone = {"count": 2 * targets + 3, "max_speed": rng.uniform(14, 20), "battery": 100}
    drone |= {"altitude": 60, "hover_drain": 0.07, "cruise_drain": 0.09}
    walkers = {"count": targets, "speed": (0, rng.choice([1.5, 2.0, 4.0]))}
    return Scenario.model_validate(
        {
            "seed": seed,
            "duration": 1800,
            "controller": "kinematic",
            "sensing": {"noise": 2, "miss_rate": 0.1, "handover": 120},
            "planner": {"max_wind": wind},
            "simulator": {"wind": (wind, 0)},
            "pad": (place[0], place[1] + 80),
            "stations": [{"id": "yard", "position": place} | charging],
            "uavs": [drone | ({"camera": camera} if has_camera else sensor)],
            "targets": [walkers | {"max_gap": rng.choice([150, 180, 240, 300])}],
            "map": {
                "nodes": {f"{i} {j}": (i * side, j * side) for i in marks for j in marks},
                "roads": roads,
            },
        }
    )
