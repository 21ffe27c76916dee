"""The names of PX4's flight modes, which MAVLink and DDS number differently."""

from lomoro.vehicles.vehicle import OFFBOARD

SELECT_OFFBOARD = 1.0, 6.0
"""The arguments of the command that sets a mode: a custom mode, and Offboard's number."""
BY_NAV_STATE = {
    0: "Manual",
    1: "Altitude",
    2: "Position",
    3: "Mission",
    4: "Hold",
    5: "Return",
    10: "Acro",
    12: "Descend",
    13: "Termination",
    14: OFFBOARD,
    15: "Stabilized",
    17: "Takeoff",
    18: "Land",
}
_AUTO = 4
_MAIN_MODES = {
    1: "Manual",
    2: "Altitude",
    3: "Position",
    5: "Acro",
    6: OFFBOARD,
    7: "Stabilized",
    10: "Termination",
}
_AUTO_MODES = {2: "Takeoff", 3: "Hold", 4: "Mission", 5: "Return", 6: "Land"}


def mode_name(custom_mode: int) -> str:
    """Return the name of the mode in a MAVLink heartbeat."""
    main, sub = custom_mode >> 16 & 0xFF, custom_mode >> 24
    name = _AUTO_MODES.get(sub) if main == _AUTO else _MAIN_MODES.get(main)
    return name or f"{main}.{sub}"
