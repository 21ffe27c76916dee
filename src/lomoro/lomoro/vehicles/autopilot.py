"""The seam between the mission and a real vehicle."""

from collections.abc import Container
from typing import Protocol

from lomoro.model.check import Check
from lomoro.model.mission import Mission
from lomoro.model.uav import Command, Telemetry


class Autopilot(Protocol):
    """One UAV's vehicle, as its bridge node drives it.

    It has no thread, so nothing reaches the vehicle unless `exchange` is called, and a bridge that
    hangs trips the vehicle's own failsafe. `now` is the wall's monotonic time, or Gazebo's.
    Positions and velocities are east, north and up in `map`, in metres and m/s.
    """

    @property
    def refusal(self) -> str:
        """Why waiting will not make this vehicle usable, such as its version; or nothing."""

    def exchange(self, now: float) -> None:
        """Hear the vehicle and answer it, without blocking. Call this 20 times a second."""

    def command(self, command: Command) -> None:
        """Take the pilot's newest command, to be sent by the next `exchange`."""

    def keep_to(self, mission: Mission) -> None:
        """Take a mission whose no-fly zones have changed, for the vehicle's own geofence."""

    def hear_neighbour(self, other: Telemetry) -> None:
        """Take another UAV's state. A vehicle does not arm beside one that stands too near."""

    def confirm(self, swaps: Container[int]) -> None:
        """Take each `unconfirmed_swap` after which a person has said that everyone is clear."""

    def checks(self, now: float) -> list[Check]:
        """Return what must hold before the vehicle arms, as far as that can be told yet."""

    def telemetry(self, now: float) -> Telemetry | None:
        """Return the vehicle's estimate, stamped in seconds of its own clock.

        It is `None` until the vehicle is this bridge's, and has a place on the map. The state is a
        landed one only while the vehicle is disarmed, and `failed` while it is not heard. Its
        `pointing` is what the gimbal and the camera report, and `None` if they do not.
        """

    def fault(self, now: float) -> str:
        """Return why the vehicle cannot be used just now, with the remedy; or nothing."""

    def station_trouble(self) -> str:
        """Return why its charge or swap is overdue; or nothing."""

    def camera_trouble(self, now: float) -> str:
        """Return why the camera does not point as commanded, if the UAV may still fly."""

    def take_notices(self) -> list[str]:
        """Return what the operator has yet to be told, such as a setting that was changed."""

    def close(self) -> None:
        """Let the vehicle go. One that is disarmed gets its settings back, which may take 3 s."""
