"""The targets and the bystanders as models, which go where the simulator says."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress
from xml.etree.ElementTree import Element

import numpy as np

from lomoro.audit.truth import TruthFrame
from lomoro.gazebo.meshes import Floats, Surface
from lomoro.gazebo.sdf import fields, group, system, tag, visual
from lomoro.model.geometry import Point
from lomoro.model.ground.ground import Ground
from lomoro.model.sensing.looks import TARGET_HEIGHT
from lomoro.names import topic_token

Placing = tuple[float, float, float, float]
"""x, y, z and the yaw."""

_NAMELESS, _LABELS = 1, range(2, 255)  # a label is one byte, and 0 and 255 are the background's
_CAR = 1.2  # metres across, from which a mover is drawn as a car
_BURIED = 1_000.0  # metres down, where those in a tunnel wait
_FASTEST = 70.0  # m/s; what moves faster has jumped
_TARGET, _BYSTANDER = (0.9, 0.1, 0.1), (0.3, 0.4, 0.8)


@dataclass
class Changes:
    """What brings Gazebo up to date."""

    gone: list[str] = field(default_factory=list)
    new: list[Element] = field(default_factory=list)
    moved: dict[str, Placing] = field(default_factory=dict)


class Movers:
    def __init__(self, ground: Ground, surface: Surface, step: float) -> None:
        self._ground, self._surface, self._step = ground, surface, step
        self._last: dict[str, tuple[Point, Placing]] = {}
        self._free = list(_LABELS)
        self.targets: dict[int, str] = {}
        """By label. Bystanders, and targets for which no label is left, are not here."""

    def update(self, frame: TruthFrame, bystanders: Floats, sizes: Sequence[float]) -> Changes:
        moving = [not briefing.is_place for briefing in frame.targets.values()]
        targets = list(compress(frame.targets, moving))
        # A UAV's model cannot have these names, as `topic_token` never doubles an underscore.
        names = [f"target__{topic_token(name)}" for name in targets]
        names += [f"bystander__{row}_{size * 100:.0f}cm" for row, size in enumerate(sizes)]
        sizes = [*(frame.targets[name].size for name in targets), *sizes]
        places = np.concatenate([frame.positions[moving], bystanders])
        before, self._last = self._last, {}
        # Gazebo takes its next picture before it hears of the next step, so each leads by one.
        moves = places - np.reshape(
            [before[n][0] if n in before else p for n, p in zip(names, places, strict=True)],
            (-1, 2),
        )
        moves[np.hypot(*moves.T) > _FASTEST * self._step] = 0.0
        ahead = places + moves
        heights = self._surface.heights(ahead) - _BURIED * self._ground.is_covered(ahead)

        for label in [label for label, name in self.targets.items() if name not in frame.targets]:
            del self.targets[label]
            self._free.append(label)
        changes = Changes(gone=sorted(before.keys() - names))
        for row, name in enumerate(names):
            (x, y), (east, north) = places[row].tolist(), moves[row].tolist()
            old = before[name][1] if name in before else None
            yaw = old[3] if old and not (east or north) else math.atan2(north, east)
            placing = x + east, y + north, float(heights[row]) + TARGET_HEIGHT, yaw
            self._last[name] = (x, y), placing
            if old is None:
                target = targets[row] if row < len(targets) else ""
                changes.new.append(self._model(name, target, sizes[row], placing))
            elif placing != old:
                changes.moved[name] = placing
        return changes

    def _model(self, name: str, target: str, size: float, placing: Placing) -> Element:
        """Its middle is the point that the audit says must be seen. Nothing collides with it."""
        label = self._free.pop(0) if target and self._free else _NAMELESS
        if label != _NAMELESS:
            self.targets[label] = target
        if size < _CAR:
            shape = group("cylinder", radius=size / 2, length=2 * TARGET_HEIGHT)
        else:
            shape = group("box", size=(2 * size, size, 2 * TARGET_HEIGHT))
        body = visual("body", shape, _TARGET if target else _BYSTANDER)
        settings = fields(static=True, pose=(*placing[:3], 0, 0, placing[3]))
        link = tag("link", body, name="link")
        return tag("model", *settings, link, system("Label", label=label), name=name)
