"""A station's spare batteries."""

from lomoro.model.station import Station


class Rack:
    """Drained batteries go on the chargers in the order in which they were handed in."""

    def __init__(self, station: Station) -> None:
        self._station = station
        self.lacking: list[float] = []
        """The energy that each drained spare lacks."""

    @property
    def full(self) -> int:
        """How many spares are ready."""
        return (self._station.batteries or 0) - len(self.lacking)

    def charge(self, seconds: float) -> None:
        gain, chargers = self._station.charge_rate * seconds, self._station.charges_spares
        charging = [lacks - gain for lacks in self.lacking[:chargers] if lacks > gain]
        self.lacking = charging + self.lacking[chargers:]

    def exchange(self, lacks: float) -> None:
        """Hand out a spare, and take in a battery that `lacks` so much energy."""
        if not self.full:  # a real crew may be quicker than its figures
            self.lacking.remove(min(self.lacking))
        self.lacking.append(lacks)
