"""Has a recording judge by the no-fly zones that the operator adds and lifts."""

from lomoro.model.airspace.zones import NoFlyZone
from lomoro.runs.recording import Recording

_TO_HEAR = 2.0  # seconds in which a new zone reaches the pilots, and they plan round it


class ZoneOrders:
    """A zone that is added in flight counts once a UAV at full speed could have stopped."""

    def __init__(self, recording: Recording) -> None:
        self._recording, mission = recording, recording.scenario.mission
        braking = max(uav.max_speed / uav.max_acceleration for uav in mission.uavs.values())
        self._notice = _TO_HEAR + braking
        self._judged = mission.no_fly
        self._counts_from = dict.fromkeys(self._judged, 0.0)

    def update(self, zones: tuple[NoFlyZone, ...], now: float) -> None:
        """Take in all the zones that there are. Call it before each frame is recorded."""
        if zones == self._judged:
            return
        before = self._counts_from
        self._counts_from = {zone: before.get(zone, now + self._notice) for zone in zones}
        judged = tuple(zone for zone, time in self._counts_from.items() if now >= time)
        if judged != self._judged:
            self._judged = judged
            self._recording.audit.flight.set_zones(judged)
            self._recording.note_zones(judged)
