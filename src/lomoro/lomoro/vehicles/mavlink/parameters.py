"""A vehicle's parameters: read, set, and read back."""

import math
from collections.abc import Iterable, Mapping

from lomoro.vehicles.mavlink.messages import Message, Parameter, read_parameter, set_parameter


class ParameterTable:
    def __init__(self) -> None:
        self.held: dict[str, Parameter] = {}
        self.found: dict[str, float] = {}
        """What each was before we set it. This outlasts a reboot, as PX4 saves what we set."""
        self._ours: dict[str, float] = {}
        self._reread = 0

    def hear(self, message: Message) -> None:
        name, parameter = message.param_id, Parameter.read(message)
        self.held[name] = parameter
        if name not in self._ours:
            self.found[name] = parameter.value

    def reading(self, system: int, names: Iterable[str]) -> list[Message]:
        return [read_parameter(system, name) for name in names if name not in self.held]

    def rereading(self, system: int, count: int) -> list[Message]:
        """Ask for the next few in turn, as a ground station may change any on another link."""
        names = sorted(self.held)
        start, self._reread = self._reread, self._reread + count
        return [read_parameter(system, names[k % len(names)]) for k in range(start, self._reread)]

    def unsettled(self, wanted: Mapping[str, float]) -> dict[str, float]:
        """Return the values still to be set: those `wanted`, and the old ones of all others."""
        undone = {name: self.found[name] for name in self._ours if name not in wanted}
        return {
            name: value
            for name, value in (undone | dict(wanted)).items()
            if name in self.held and not _is(self.held[name], value)
        }

    def setting(self, system: int, values: Mapping[str, float]) -> list[Message]:
        """Only the vehicle knows a parameter's type, so each must have been read."""
        messages = []
        for name, value in values.items():
            self._ours[name], whole = value, self.held[name].whole
            if value == int(value) or not whole:
                messages.append(set_parameter(system, name, Parameter(value, whole)))
            messages.append(read_parameter(system, name))
        return messages

    def changes(self) -> dict[str, tuple[float, float]]:
        """Return the old and the new value of each that is as we set it, and not as it was."""
        return {
            name: (self.found[name], value)
            for name, value in self._ours.items()
            if name in self.held and _is(self.held[name], value) and value != self.found[name]
        }


def _is(parameter: Parameter, value: float) -> bool:
    return math.isclose(parameter.value, value, rel_tol=0 if parameter.whole else 1e-6)
