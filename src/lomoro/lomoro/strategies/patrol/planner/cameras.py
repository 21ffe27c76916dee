"""Points each camera, look by look, while the UAVs fly their paths."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from lomoro.kernels.records import Floats, Table
from lomoro.model.geometry import Point, Vector, capped, minus, plus
from lomoro.model.mission import Mission
from lomoro.model.sensing.camera import STEADY, Aim, Camera
from lomoro.model.sensing.looks import RANGE, TARGET_HEIGHT
from lomoro.model.uav import SEEING, Status, Telemetry
from lomoro.perception.association.view import View
from lomoro.strategies.patrol.kinds import Kinds
from lomoro.strategies.patrol.planner.base import Look
from lomoro.strategies.patrol.planner.kernels.aiming import GIMBAL, choose_look
from lomoro.strategies.patrol.tasks.outlook import Outlook
from lomoro.strategies.patrol.tracker.tracker import ParticleTracker
from lomoro.strategies.patrol.tuning import TUNING

_PUT_OFF = np.linspace(0, 0.5, 4)  # horizons by which a look that is not taken now may be put off
_SAMPLES = 32  # of each target, drawn anew for each choice


@dataclass(frozen=True, slots=True)
class _Order:
    aim: Aim
    gives_up: float
    """When to choose again, should no scan come from there."""
    watching: str = ""
    """The target that it is held on until a watch is made. Without one, it is a single look."""


class Cameras:
    """A gimbal takes one picture wherever most is to be gained, and stays on what it finds."""

    def __init__(self, mission: Mission, kinds: Kinds, tracker: ParticleTracker) -> None:
        self._mission, self._kinds, self._tracker = mission, kinds, tracker
        self._cameras = {name: uav.camera for name, uav in mission.uavs.items() if uav.camera}
        self._orders: dict[str, _Order] = {}
        self._fixed_zooms: dict[tuple[int, float], float] = {}

    def aims(
        self,
        now: float,
        statuses: Mapping[str, Status],
        outlook: Outlook,
        looks: Mapping[str, Look],
    ) -> list[Aim]:
        """`looks` are those that the planner has chosen. The other cameras choose their own."""
        flying = [statuses[name].telemetry for name in self._cameras if name in statuses]
        flying = [me for me in flying if me.state in SEEING]
        told = {me.uav: self._as_told(me, now, looks[me.uav]) for me in flying if me.uav in looks}
        others = [me for me in flying if not told.get(me.uav)]
        return [*filter(None, told.values()), *self._chosen_aims(now, others, outlook)]

    def _as_told(self, me: Telemetry, now: float, look: Look) -> Aim | None:
        """Return None for a target that has left, and for a fixed camera that is given no zoom."""
        tracks, place = self._tracker.tracks, look.at
        if not (self._cameras[me.uav].slew or look.field_of_view):
            return None
        if not isinstance(place, str):
            size = min((track.briefing.size for track in tracks.values()), default=math.inf)
        elif place in tracks:
            size, place = tracks[place].briefing.size, self._believed_place(place, now)
        else:
            return None
        aim = self._aim(me, now, (*place, self._mission.ground.height(place) + TARGET_HEIGHT), size)
        return replace(aim, field_of_view=look.field_of_view) if look.field_of_view else aim

    def _believed_place(self, name: str, now: float) -> Point:
        return self._tracker.beliefs(now)[name].course.at(now + self._mission.step)

    def _chosen_aims(self, now: float, flying: list[Telemetry], outlook: Outlook) -> list[Aim]:
        if not flying or not outlook.names or outlook.names != tuple(self._tracker.tracks):
            return []
        before, self._orders, free = self._orders, {}, []
        self._tracker.advance(now)
        for me in flying:
            me = replace(me, position=plus(me.position, me.velocity, now - me.time))
            if not self._cameras[me.uav].slew:
                self._orders[me.uav] = self._zoom_fixed_camera(me, now, outlook)
            elif me.uav in before and (order := self._carry_on(me, before[me.uav], now)):
                self._orders[me.uav] = order
            else:
                free.append(me)
        if free:
            watched = np.array([track.watched_until for track in self._tracker.tracks.values()])
            soon = now - outlook.time + self._kinds.horizon * _PUT_OFF
            since = watched - outlook.time + self._mission.planner.latency
            worths = outlook.urgency(soon, since).mean(1)
            places = self._tracker.worth_a_look(_SAMPLES)
            for me in free:
                if order := self._choose(me, before.get(me.uav), now, outlook, places, worths):
                    self._orders[me.uav] = order
        return [replace(order.aim, time=now) for order in self._orders.values()]

    def _zoom_fixed_camera(self, me: Telemetry, now: float, outlook: Outlook) -> _Order:
        """It cannot turn, so it shows as much ground as the smallest target allows."""
        kind, size = self._kinds.of(me.uav), float(outlook.tasks["size"].min())
        key = self._kinds.number_of[me.uav], size
        if key not in self._fixed_zooms:
            self._fixed_zooms[key] = kind.sensor.best_field_of_view(size, kind.height)
        return _Order(Aim(me.uav, now, (*me.position[:2], 0.0), self._fixed_zooms[key]), now)

    def _carry_on(self, me: Telemetry, order: _Order, now: float) -> _Order | None:
        """Return the order for this step, or None if the camera has done what it was told."""
        if order.watching:
            stretch = self._tracker.in_view_of(me.uav).get(order.watching)
            goes_on = stretch and not stretch.is_watch and now < order.gives_up
            return self._hold(me, order, order.watching, now) if goes_on else None
        view, camera = self._tracker.latest_views.get(me.uav), self._cameras[me.uav]
        if view and view.scan.pointing and view.scan.time > order.aim.time:
            real, wanted = view.scan.pointing, camera.pointing_for(order.aim, view.position)
            is_zoomed = abs(math.log(real.field_of_view / wanted.field_of_view)) < 0.05
            if is_zoomed and wanted.is_steady_since(real) and not self._has_lead(view):
                return None
        return order if now < order.gives_up else None

    def _has_lead(self, view: View) -> bool:
        """Whether someone in the picture may be a target, so that a few more scans should tell."""
        since = view.scan.time - 2.5 * self._mission.step
        return any(
            lead.fix.time > since and view.holds(lead.fix.position, lead.size, -view.radius / 2)
            for lead in self._tracker.associator.leads
        )

    def _choose(
        self,
        me: Telemetry,
        last: _Order | None,
        now: float,
        outlook: Outlook,
        places: Floats,
        worths: Floats,
    ) -> _Order | None:
        """Return the better of the best new look, and staying on a target that is in view."""
        mission, camera, worths = self._mission, self._cameras[me.uav], worths.copy()
        for order in self._orders.values():
            if order.watching:
                worths[outlook.names.index(order.watching)] = 0.0
        staying = {}
        for name, stretch in self._tracker.in_view_of(me.uav).items() if last else ():
            row = outlook.names.index(name)
            if not stretch.is_watch and worths[row]:
                left = max(stretch.start + mission.rules.watch_time - now, 0.0) + mission.step
                staying[name], worths[row] = worths[row] / left, 0.0
        chosen = np.zeros(4)
        rate = choose_look(
            mission.ground.scene,
            self._gimbal(me, camera),
            places,
            worths,
            np.ascontiguousarray(outlook.tasks["size"]),
            self._looks_under_way(),
            np.empty((places.shape[0] * places.shape[1], 6)),
            np.zeros(RANGE + 1),
            chosen,
        )
        if last and staying and max(staying.values()) >= rate:
            seconds = 2 * mission.rules.watch_time + self._tracker.associator.time_to_confirm
            last = replace(last, gives_up=now + seconds + mission.sensing.delay)
            return self._hold(me, last, max(staying, key=staying.__getitem__), now)
        if not rate:
            return last and _Order(replace(last.aim, time=now), now)
        x, y, z, size = chosen.tolist()
        slowest = max(180 / (camera.slew or math.inf), camera.zoom_time) + mission.sensing.delay
        return _Order(self._aim(me, now, (x, y, z), size), now + slowest + 4 * mission.step)

    def _hold(self, me: Telemetry, order: _Order, name: str, now: float) -> _Order:
        """Move the aim towards the target, gently enough to keep the picture sharp."""
        track, aim = self._tracker.tracks[name], order.aim
        place = track.fix.place_at(now + self._mission.step)
        target = (*place, self._mission.ground.height(place) + TARGET_HEIGHT)
        most = math.dist(aim.point, me.position) * math.radians(aim.field_of_view) * STEADY / 2
        point = plus(aim.point, capped(minus(target, aim.point), most))
        # The zoom must suit the target, which may be beyond the aim.
        far = max(target, point, key=lambda each: math.dist(each, me.position))
        aim = replace(self._aim(me, now, far, track.briefing.size), point=point)
        return _Order(aim, order.gives_up, name)

    def _aim(self, me: Telemetry, now: float, point: Vector, size: float) -> Aim:
        camera, slant = self._cameras[me.uav], TUNING.zoom_margin * math.dist(point, me.position)
        half = math.atan2(size * camera.pixels[0], 2 * self._mission.sensing.pixels * slant)
        narrowest, widest = camera.zoom_range
        degrees = min(max(2 * math.degrees(half), narrowest), widest)
        return Aim(me.uav, now, point, degrees)

    def _looks_under_way(self) -> Floats:
        looks = []
        for name, order in self._orders.items():
            if view := self._tracker.latest_views.get(name):
                pointing = self._cameras[name].pointing_for(order.aim, view.position)
                looks.append(view.sensor.look(view.position, pointing))
        return np.array(looks).reshape(-1, RANGE + 1)

    def _gimbal(self, me: Telemetry, camera: Camera) -> Table:
        mission, view = self._mission, self._tracker.latest_views.get(me.uav)
        is_newer = view and view.scan.time > me.time
        pointing = (view.scan.pointing if view and is_newer else me.pointing) or camera.at_rest
        narrowest, widest, across = (
            math.tan(math.radians(each) / 2)
            for each in (*camera.zoom_range, pointing.field_of_view)
        )
        row = (
            *plus(me.position, me.velocity, 2 * mission.step),
            *map(math.radians, (pointing.yaw, pointing.pitch)),
            across,
            math.radians(camera.slew or 0.0),
            max(math.log(widest / narrowest), 1.0) / max(camera.zoom_time, 1e-9),
            *(narrowest, widest, *map(math.radians, camera.pitch)),
            camera.pixels[1] / camera.pixels[0],
            camera.pixels[0] / (2 * mission.sensing.pixels),
            TUNING.zoom_margin,
            *(mission.step, mission.step + mission.sensing.delay, mission.rules.watch_time),
        )
        return np.array([row], GIMBAL)
