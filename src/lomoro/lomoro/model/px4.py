"""What a scenario says about flying on PX4."""

import re
from typing import Literal

from pydantic import Field, field_validator, model_validator

from lomoro.model.parameters import (
    Metres,
    Name,
    Number,
    Parameters,
    Positive,
    Seconds,
    Whole,
)

_ADDRESS = re.compile(r"udp(in|out):[\w.-]+:(?P<port>[0-9]{1,5})")
_NAMESPACE = re.compile(r"([A-Za-z_]\w*(/[A-Za-z_]\w*)*)?", re.ASCII)
_PARAMETER = re.compile(r"[A-Z][A-Z0-9_]{0,15}")


class Px4Vehicle(Parameters):
    """Where one running vehicle is."""

    address: str | None = None
    """Its MAVLink. `udpin:HOST:PORT` listens there for it; `udpout:HOST:PORT` calls it there."""
    namespace: str = ""
    """With `px4_dds`, what comes before `/fmu` in its topics."""
    system_id: Whole | None = Field(default=None, ge=1, le=255)
    """Its MAVLink system id. It is needed if several PX4s are heard at the address."""

    @field_validator("address")
    @classmethod
    def _is_udp(cls, address: str | None) -> str | None:
        if address is None:
            return None
        match = _ADDRESS.fullmatch(address)
        if not match or not 0 < int(match["port"]) < 65536:
            raise ValueError(
                "write udpin:HOST:PORT or udpout:HOST:PORT, as in udpin:0.0.0.0:14540; "
                "reach a serial link through a MAVLink router"
            )
        return address

    @field_validator("namespace")
    @classmethod
    def _is_a_namespace(cls, namespace: str) -> str:
        if not _NAMESPACE.fullmatch(namespace := namespace.strip("/")):
            raise ValueError("write letters, digits and underscores, as in px4_1")
        return namespace


class Px4Settings(Parameters):
    """Used only with the `px4` and `px4_dds` back ends."""

    energy: Literal["model", "vehicle"] = "model"
    """Whether the battery follows the scenario's drain model or the vehicle's own report."""
    vehicles: dict[Name, Px4Vehicle] = Field(default_factory=dict)
    """Each UAV's running vehicle, by UAV id. A UAV left out is a SITL instance on this machine."""
    first_instance: Whole = Field(default=0, ge=0, le=200)
    """The SITL instance number of the first UAV. The others follow in file order."""
    parameters: dict[str, Number] = Field(default_factory=dict)
    """PX4 parameters to set and read back on every vehicle, for as long as the mission lasts."""
    ground_altitude: Metres[float] | None = None
    """Metres above sea level at which z is 0. By default, taken from where a vehicle stands."""
    height_tolerance: Metres[Positive] = 5.0
    """Metres by which a vehicle may stand off the ground, or fly above its highest layer."""
    pad_tolerance: Metres[Positive] = 15.0
    """Metres that a vehicle may stand from the pad's berths or a station, and still first arm."""
    configure: bool | None = None
    """Whether LOMORO sets PX4's failsafes for the mission. Left out, it does so on a simulated
    vehicle; a real one gets only `parameters` and the geofence, and does not arm until the rest is
    right. With `false` nothing is set, and only the battery's failsafe is checked."""
    geofence: bool = True
    """Whether `keep_in` and `no_fly` are uploaded as PX4's own geofence."""
    accept_version: str | None = None
    """One more PX4 version to fly, at your own risk, as in `v1.19`."""
    command_timeout: Seconds[Positive] = 1.5
    """Seconds of the vehicle's clock without a command, after which it is left to PX4's hold."""
    link_timeout: Seconds[Positive] = 2.0
    """Wall-clock seconds without a position, after which the link counts as lost."""

    @field_validator("parameters")
    @classmethod
    def _are_px4_parameters(cls, parameters: dict[str, float]) -> dict[str, float]:
        for name, value in parameters.items():
            if not _PARAMETER.fullmatch(name):
                raise ValueError(
                    f"{name!r} is no PX4 parameter; write up to 16 capitals, as in MPC_XY_VEL_MAX"
                )
            if not -(2**31) <= value < 2**31:
                raise ValueError(f"{name} does not fit PX4's 32 bits; make it smaller")
        return parameters

    @field_validator("accept_version")
    @classmethod
    def _is_a_version(cls, version: str | None) -> str | None:
        if version is not None and not re.fullmatch(r"v[0-9]+\.[0-9]+", version):
            raise ValueError("write v and two numbers, as in v1.19")
        return version

    @model_validator(mode="after")
    def _parameters_can_be_set(self) -> "Px4Settings":
        if self.parameters and self.configure is False:
            raise ValueError("`configure: false` sets no `parameters`; leave one of them out")
        return self

    @field_validator("vehicles")
    @classmethod
    def _have_own_addresses(cls, vehicles: dict[str, Px4Vehicle]) -> dict[str, Px4Vehicle]:
        owners: dict[str, str] = {}
        for uav, vehicle in vehicles.items():
            if vehicle.address and (owner := owners.setdefault(vehicle.address, uav)) != uav:
                raise ValueError(
                    f"`{owner}` and `{uav}` are both at {vehicle.address}; give each its own port"
                )
        return vehicles
