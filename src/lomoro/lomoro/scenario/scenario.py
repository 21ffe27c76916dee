"""A whole scenario, checked and in metres."""

import math

from pydantic import model_validator

from lomoro.errors import InputError
from lomoro.model.settings import SimulatorSettings
from lomoro.refusal import FieldError
from lomoro.scenario.airspace import check_airspace
from lomoro.scenario.consistency import check_consistency
from lomoro.scenario.content import ScenarioContent


class Scenario(ScenarioContent):
    """A mission and the world in which it is flown. Units are metres and seconds."""

    def without_truth(self) -> "Scenario":
        """Return the scenario with nothing in it that the planner and the pilots may not know."""
        known = {key: getattr(self, key) for key in self.model_fields_set | {"rules"}}
        # The default depends on the targets, which are about to go.
        known["planner"] = self.planner.model_copy(update={"name": self.planner.name})
        blank = {"targets": (), "bystanders": (), "events": (), "seed": 0}
        simulator = {"simulator": SimulatorSettings(step=self.simulator.step)}
        return Scenario.model_validate(known | blank | simulator)

    def require_duration(self) -> None:
        """Refuse to simulate a mission that has no end."""
        if math.isinf(self.duration):
            raise InputError(f"{self.name}: `duration` is missing; add the seconds to simulate")

    @model_validator(mode="after")
    def _defaults_suit_the_targets(self) -> "Scenario":
        real = self.has_real_targets
        if real and "junctions" not in self.rules.model_fields_set:
            self.__dict__["rules"] = self.rules.model_copy(update={"junctions": "free"})
        may_be_real = real or not (self.targets or any(event.add_target for event in self.events))
        is_free = self.rules.junctions == "free"
        if is_free and may_be_real and "name" not in self.planner.model_fields_set:
            self.__dict__["planner"] = self.planner.model_copy(update={"name": "patrol"})
        return self

    @model_validator(mode="after")
    def _swaps_have_a_rate(self) -> "Scenario":
        """Plans count in rates, so a swap has that at which the smallest battery is refilled."""
        energy, stations = min(group.battery - group.reserve for group in self.uavs), []
        for index, station in enumerate(self.stations):
            swap_time = None if station.charges_spares else station.swap_time
            rate = energy / swap_time if swap_time else station.charge_rate
            if station.charge_rate not in (0.0, rate):
                reason = "has no meaning beside `swap_time`, unless spare `batteries` charge there"
                raise FieldError(("stations", index, "charge_rate"), reason)
            stations.append(station.model_copy(update={"charge_rate": rate}))
        self.__dict__["stations"] = tuple(stations)
        return self

    @model_validator(mode="after")
    def _is_consistent(self) -> "Scenario":
        check_consistency(self)
        check_airspace(self)
        return self
