"""A `Link` to PX4 over MAVLink."""

import time
from collections.abc import Sequence
from functools import partial

from lomoro.vehicles.link import Order, Setpoint
from lomoro.vehicles.mavlink.signing import VARIABLE
from lomoro.vehicles.mavlink.udp import UdpPort
from lomoro.vehicles.px4.session import KINDS, Session
from lomoro.vehicles.vehicle import VehicleState

_RESTORE_TIMEOUT, _RESTORE_STEP = 3.0, 0.03  # wall-clock seconds


class MavlinkLink:
    speeding_up = (
        "set the port's MAV_0_RATE, or MAV_1_RATE and so on, to 6000 or more, on a link that "
        "carries as many bytes a second"
    )

    def __init__(self, session: Session, address: str, advice: str = "") -> None:
        """`advice` is for when nothing is heard."""
        self.session, self.port = session, UdpPort(address)
        self._address, self._advice = address, advice

    @property
    def vehicle(self) -> VehicleState:
        return self.session.vehicle

    @property
    def refusal(self) -> str:
        return self.session.refusal

    def lack(self) -> str:
        if systems := ", ".join(map(str, self.session.candidates)):
            return (
                f"the PX4s with system ids {systems} are all heard at {self._address}; "
                "give each UAV its `system_id` in `px4.vehicles`"
            )
        if self.vehicle.mode:
            return ""
        whose = f" with system id {self.vehicle.system}" if self.vehicle.system else ""
        return f"no PX4{whose} heard yet at {self._address}{self._advice}"

    def why_ignored(self) -> str:
        """Return what to do about a PX4 that is heard, and answers nothing."""
        if not self.session.is_signed:
            return (
                f"PX4 is heard, but does not answer; see that {self._address} is a link both ways"
            )
        if self.port.signs:
            return (
                f"PX4 signs its messages, and does not answer ours; see that {VARIABLE} has its "
                "key, and that this computer's clock is right"
            )
        return (
            "PX4 has MAVLink signing on, and does not answer unsigned messages; name a file "
            f"with its key in {VARIABLE}, or turn signing off"
        )

    def read(self, now: float) -> None:
        self.port.receive(KINDS, partial(self.session.hear, now=now))

    def send(self, orders: Sequence[Order | Setpoint], now: float) -> None:
        for message in self.session.messages(orders, now):
            self.port.send(message)

    def restore(self) -> bool:
        """Leave the vehicle as we found it, and return whether it has confirmed that."""
        give_up = time.monotonic() + _RESTORE_TIMEOUT
        while (now := time.monotonic()) < give_up:
            self.read(now)
            if (messages := self.session.restoring(now)) is None:
                return True
            for message in messages:
                self.port.send(message)
            time.sleep(_RESTORE_STEP)
        return False

    def close(self) -> None:
        self.port.close()
