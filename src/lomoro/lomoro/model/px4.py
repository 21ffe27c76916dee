"""What a scenario says about flying on PX4."""

from typing import Literal

from lomoro.model.parameters import Parameters


class Px4Settings(Parameters):
    """Used only with the `px4` back end."""

    energy: Literal["model", "vehicle"] = "model"
    """Whether the battery follows the scenario's drain model or the vehicle's own report."""
