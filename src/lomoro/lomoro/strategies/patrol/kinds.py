"""The kinds of UAV in a fleet, as a patrol uses them: how fast, and how far each one sees."""

import math
from collections import Counter
from dataclasses import dataclass, field

from lomoro.model.mission import Mission
from lomoro.model.sensing.sensor import Sensor
from lomoro.strategies.patrol.tuning import TUNING

# A sweep has no times to keep, so it asks more of a UAV than a timed route does.
_SHARE_OF_SPEED, _SHARE_OF_ACCELERATION, _SHARE_OF_REACH = 0.97, 0.85, 0.96
_NARROWEST = 0.75  # of the reach: the least half-width of a swath that is worth watching in passing
_MOST_STEPS = 30


@dataclass(frozen=True, slots=True)
class Sight:
    """What one kind of UAV can do for a target of one size."""

    reach: float
    """Metres from its path within which it can make a whole watch."""
    blind: float
    """Metres beneath it that a gimbal cannot tilt down to."""
    picture: float
    """The side of the square of ground that it sees at once, in metres."""
    look_time: float
    """Seconds from one picture to the next, apart from flying."""
    watch_time: float
    """Seconds that a watch keeps it from other targets. With 0, it watches in passing."""


@dataclass(frozen=True, eq=False)
class Kind:
    uav: str
    """The name of one UAV of this kind."""
    mission: Mission
    sensor: Sensor
    speed: float
    acceleration: float
    height: float
    _sights: dict[float, Sight] = field(default_factory=dict)

    @property
    def has_gimbal(self) -> bool:
        camera = self.sensor.uav.camera
        return bool(camera and camera.slew)

    def sight(self, size: float) -> Sight:
        if size not in self._sights:
            self._sights[size] = self._sight(size)
        return self._sights[size]

    def _sight(self, size: float) -> Sight:
        mission, camera = self.mission, self.sensor.uav.camera
        reach = _SHARE_OF_REACH * self.sensor.reach(size, self.height)
        reach = max(reach - mission.planner.distance_margin, 0.0)
        watch = mission.rules.watch_time + 2 * mission.step
        if camera and camera.slew:
            detects = size * camera.pixels[0] / mission.sensing.pixels / TUNING.zoom_margin
            widest = 2 * reach * math.tan(math.radians(camera.zoom_range[1]) / 2)
            blind = self.height / math.tan(math.radians(max(camera.pitch[1], 1.0)))
            look = 2 * mission.step + mission.sensing.delay + camera.zoom_range[0] / camera.slew
            quarter_turn = 90 / camera.slew
            return Sight(reach, blind // 1, min(detects, widest), look, watch + quarter_turn)
        swath = math.sqrt(max(reach**2 - (self.speed * watch / 2) ** 2, 0.0))
        stay = 0.0 if swath >= _NARROWEST * reach else watch + self.speed / self.acceleration
        swath = max(swath, _NARROWEST * reach)
        return Sight(swath, 0.0, TUNING.cell * swath, 0.0, stay)


class Kinds:
    """The commonest kind sets the pace of planning, so that one odd UAV changes nothing."""

    def __init__(self, mission: Mission) -> None:
        self.all: list[Kind] = []
        self.number_of: dict[str, int] = {}
        numbers: dict[str, int] = {}
        for name, uav in mission.uavs.items():
            data = uav.model_dump_json(exclude={"id", "station"})
            self.number_of[name] = numbers.setdefault(data, len(numbers))
            if len(numbers) > len(self.all):
                speed = _SHARE_OF_SPEED * (uav.max_speed - mission.planner.max_wind)
                acceleration = _SHARE_OF_ACCELERATION * uav.max_acceleration
                sensor, height = Sensor(uav, mission.sensing, mission.ground), mission.layers(name)
                self.all.append(Kind(name, mission, sensor, speed, acceleration, height[0]))
        counts = Counter(self.number_of.values())
        self.usual_number = max(
            counts, key=lambda k: (counts[k], self.all[k].speed * self.all[k].sight(1.0).reach)
        )
        self.usual = self.all[self.usual_number]
        seconds = min(max(self.usual.sight(1.0).reach / self.usual.speed, 1.0), TUNING.longest_step)
        seconds = max(seconds, mission.planner.latency + mission.step)
        self.step = mission.step * round(seconds / mission.step)
        """Seconds between replans, and between the points of a planned path."""
        self.steps = min(max(round(TUNING.horizon / self.step), 5), _MOST_STEPS)
        self.horizon = self.steps * self.step

    def of(self, uav: str) -> Kind:
        return self.all[self.number_of[uav]]
