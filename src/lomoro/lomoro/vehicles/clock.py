"""One mission clock from many vehicles' clocks."""

_QUIET = 0.3  # wall-clock seconds after which the others go on without a vehicle


class FleetClock:
    """Advances at the mean pace of the vehicles that are being heard.

    Each autopilot counts from its own boot, and a simulated one runs as fast as it can.
    The clock never goes back, and a vehicle that reboots or returns does not make it jump.
    """

    def __init__(self, speed: float = 1.0) -> None:
        self.time = 0.0
        self._speed = speed
        self._last: dict[str, tuple[float, float]] = {}
        self._advanced_at: float | None = None

    def hear(self, uav: str, vehicle_time: float, now: float) -> None:
        previous, heard_at = self._last.get(uav, (None, now))
        if vehicle_time == previous:
            return
        live = sum(now - at <= _QUIET for _, at in self._last.values())
        if previous is not None and vehicle_time > previous and now - heard_at <= _QUIET:
            self.time += (vehicle_time - previous) / live
        self._last[uav] = vehicle_time, now
        self._advanced_at = now

    def coast(self, now: float) -> None:
        """Keep time by the wall while no vehicle is heard, since the targets drive on."""
        if self._advanced_at is not None and all(
            now - at > _QUIET for _, at in self._last.values()
        ):
            self.time += min(now - self._advanced_at, _QUIET) * self._speed
            self._advanced_at = now
