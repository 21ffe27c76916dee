"""One bridge on a real PX4, with an operator on the ground station's link."""

import os
import signal
from contextlib import closing
from time import monotonic

import pytest
from pymavlink import mavutil
from pymavlink.dialects.v20 import common as mav
from tests.vehicles.px4.peer import LAND, OFFBOARD, POSITION

from lomoro.errors import InputError
from lomoro.model.geometry import STILL
from lomoro.model.uav import Command, FlightState
from lomoro.scenario.files import load_scenario
from lomoro.vehicles.px4.connection import Connection
from lomoro.vehicles.px4.sitl import find_binary, instance_address

_PATIENCE = 300  # wall-clock seconds, against a hang


class Sortie:
    def __init__(self, binary, number):
        self.number = number
        scenario = load_scenario("px4_field", {"px4.first_instance": self.number})
        self.connection = Connection("uav_1", scenario, binary, speed=3)
        self.intent, self.velocity = FlightState.IDLE, STILL
        self.telemetry, self.faults = None, set()
        self.operator = mavutil.mavlink_connection(f"udpout:127.0.0.1:{18570 + self.number}")

    def until(self, condition):
        give_up, link = monotonic() + _PATIENCE, self.connection.link
        while not (self.telemetry and condition(self.telemetry)):
            assert monotonic() < give_up, self.telemetry
            link.wait(0.05)
            if self.intent and self.telemetry:
                wish = self.intent, self.velocity, STILL, 5.0
                self.connection.bridge.command(Command("uav_1", self.telemetry.time, *wish))
            link.exchange(monotonic())
            self.telemetry = self.connection.telemetry(monotonic())
            self.faults.add(self.telemetry and self.telemetry.fault)

    def wait(self, seconds):
        end = self.telemetry.time + seconds
        self.until(lambda telemetry: telemetry.time > end)

    def reach(self, intent, state):
        self.intent = intent
        self.until(lambda telemetry: telemetry.state is state)
        self.intent = state

    def choose(self, mode):
        arguments = 1, mode >> 16 & 0xFF, mode >> 24, 0, 0, 0, 0
        self.operator.mav.command_long_send(
            self.number + 1, 1, mav.MAV_CMD_DO_SET_MODE, 0, *arguments
        )

    def close(self):
        self.operator.close()
        self.connection.close()


@pytest.fixture
def airborne(px4_binary, instances):
    with closing(Sortie(px4_binary, next(instances))) as sortie:
        sortie.until(lambda telemetry: not telemetry.fault)
        sortie.faults.clear()
        sortie.reach(FlightState.TAKEOFF, FlightState.TRANSIT)
        yield sortie


def test_px4_flies_east_lands_and_takes_off_again(airborne):
    assert airborne.telemetry.position == pytest.approx((80, 60, 5), abs=2)
    airborne.velocity = (2.0, 0.0, 0.0)
    airborne.wait(6)
    assert airborne.telemetry.position[:2] == pytest.approx((91, 60), abs=3.5)
    airborne.velocity = STILL
    airborne.reach(FlightState.LANDING, FlightState.IDLE)
    airborne.reach(FlightState.TAKEOFF, FlightState.TRANSIT)
    assert airborne.faults == {""}


def test_px4_holds_for_a_hung_controller_and_resumes_when_it_wakes(airborne):
    airborne.velocity = (3.0, 0.0, 0.0)
    airborne.wait(3)
    airborne.intent = None
    airborne.wait(6)
    held = airborne.telemetry.position
    airborne.wait(6)
    assert airborne.telemetry.fault == 'failsafe in Hold mode: "Failsafe activated"'
    assert airborne.telemetry.position[:2] == pytest.approx(held[:2], abs=1.5)
    assert airborne.telemetry.position[2] > 1  # its height wanders with the simulated sensors
    airborne.intent = FlightState.TRANSIT
    airborne.until(lambda telemetry: not telemetry.fault and telemetry.velocity[0] > 2)


def test_px4_stays_down_after_an_operators_landing_until_it_is_handed_back(airborne):
    airborne.choose(LAND)
    airborne.until(lambda telemetry: telemetry.state is FlightState.IDLE)
    airborne.intent = FlightState.TAKEOFF
    airborne.wait(10)
    assert airborne.telemetry.state is FlightState.IDLE
    assert airborne.telemetry.fault.startswith("taken over in Land mode")
    airborne.choose(POSITION)
    airborne.until(lambda telemetry: "Position" in telemetry.fault)
    airborne.choose(OFFBOARD)
    airborne.reach(FlightState.TAKEOFF, FlightState.TRANSIT)
    os.kill(airborne.connection.instance.pid, signal.SIGKILL)
    airborne.until(lambda telemetry: telemetry.state is FlightState.FAILED)
    assert airborne.telemetry.fault == "PX4 was ended by signal 9"


def test_every_instance_has_an_address_of_its_own():
    assert instance_address(2).address == "udpin:127.0.0.1:14542"
    ports = [instance_address(number).address.split(":")[2] for number in range(200)]
    assert len(set(ports)) == 200
    assert "14549" not in ports  # where every instance from the tenth on sends


def test_a_program_that_exits_at_once_is_quoted(tmp_path, instances):
    program = tmp_path / "px4"
    program.write_text("#!/bin/sh\necho booting; echo no such model; exit 7\n")
    program.chmod(0o755)
    scenario = load_scenario("px4_field", {"px4.first_instance": next(instances)})
    with closing(Connection("uav_1", scenario, program)) as connection:
        while not connection.ended:
            connection.link.wait(0.05)
        assert connection.ended == 'PX4 exited with status 7: "no such model"'


def test_a_binary_that_is_no_program_is_refused(tmp_path):
    with pytest.raises(InputError, match="is no program; name PX4's SITL binary"):
        find_binary(str(tmp_path / "px4"))
