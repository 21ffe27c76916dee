"""A whole scenario, checked and in metres."""

import math

from pydantic import model_validator

from lomoro.errors import InputError
from lomoro.model.settings import SimulatorSettings
from lomoro.scenario import defaults
from lomoro.scenario.airspace import check_airspace
from lomoro.scenario.consistency import check_consistency, check_counts
from lomoro.scenario.content import ScenarioContent
from lomoro.scenario.migration import migrated
from lomoro.scenario.whereabouts import check_map, check_whereabouts


class Scenario(ScenarioContent):
    """A mission and the world in which it is flown."""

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

    @model_validator(mode="before")
    @classmethod
    def _is_of_this_format(cls, given: object) -> object:
        return migrated(given)

    @model_validator(mode="after")
    def _is_whole_and_consistent(self) -> "Scenario":
        check_counts(self)
        check_map(self)
        # Each of these sections takes its defaults from those before it.
        self.__dict__["rules"] = defaults.rules_of(self)
        self.__dict__["planner"] = defaults.planner_of(self)
        self.__dict__["uavs"] = defaults.uavs_of(self)
        self.__dict__["stations"] = defaults.stations_of(self)
        check_consistency(self)
        check_airspace(self)
        check_whereabouts(self)
        return self
