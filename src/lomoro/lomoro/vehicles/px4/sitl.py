"""PX4 SITL instances on this machine: where to find one, and how to start it."""

import os
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from lomoro.errors import InputError
from lomoro.model.px4 import Px4Vehicle
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.vehicle import LocalOrigin

_OWN_PORTS = 9  # instances from here on all send to one port, so they are called instead
_NICENESS = 3
AGENT, _AGENT_PORTS = "MicroXRCEAgent", 18888
ENVIRONMENT = {
    "PX4_PARAM_SDLOG_MODE": "-1",  # no onboard log
    "PX4_PARAM_SDLOG_BACKEND": "0",  # the same from v1.17 on
    "PX4_PARAM_SIH_KDV": "0.2",  # a small quadcopter's drag; the default takes 7 s to gain 3 m/s
    # The simulated sensors put the vertical speed out by more than the land detector's 0.25 m/s,
    # which delays a landing by up to 25 s. PX4 caps that limit by its crawling speed.
    "PX4_PARAM_LNDMC_Z_VEL_MAX": "0.5",
    "PX4_PARAM_MPC_LAND_CRWL": "0.65",
    # These two calibrators reset their timers on arming, which in SITL can race with the timer
    # thread and stop the simulated GPS, compass and barometer for good.
    "PX4_PARAM_MBE_ENABLE": "0",
    "PX4_PARAM_IMU_GYRO_CAL_EN": "0",
    "PX4_PARAM_MNT_MODE_IN": "4",  # a gimbal manager, with servos as its gimbal
    "PX4_PARAM_MNT_RANGE_PITCH": "180",  # by default those stop 45° below the horizon
}


def instance_number(uav: str, scenario: Scenario) -> int | None:
    """Return a UAV's SITL instance; `None` if `px4.vehicles` says where it is."""
    if uav in scenario.px4.vehicles:
        return None
    return scenario.px4.first_instance + list(scenario.mission.uavs).index(uav)


def whereabouts(uav: str, scenario: Scenario) -> Px4Vehicle:
    number = instance_number(uav, scenario)
    return scenario.px4.vehicles[uav] if number is None else instance_address(number)


def instance_address(instance: int) -> Px4Vehicle:
    port = f"udpin:127.0.0.1:{14540 + instance}"
    port = port if instance < _OWN_PORTS else f"udpout:127.0.0.1:{14580 + instance}"
    return Px4Vehicle(address=port, namespace=f"px4_{instance}" if instance else "")


def find_binary(name: str) -> Path:
    found = shutil.which(Path(name).expanduser())
    if found is None:
        raise InputError(
            f"px4: `{name}` is no program; name PX4's SITL binary, "
            "as in PX4-Autopilot/build/px4_sitl_default/bin/px4"
        )
    return Path(found).resolve()


class Instance:
    """One simulated PX4, in an empty folder of its own."""

    def __init__(
        self,
        binary: Path,
        number: int,
        home: LocalOrigin,
        speed: float = 1.0,
        dds: bool = False,
        gazebo: Mapping[str, str] | None = None,
    ) -> None:
        """With `dds`, it gets an XRCE agent of its own if there is one on the PATH.

        It flies its built-in quadcopter, unless `gazebo` has the variables that join it to a world.
        """
        self._folder = TemporaryDirectory(prefix="lomoro-px4-", ignore_cleanup_errors=True)
        self._output = Path(self._folder.name) / "output.txt"
        environment = ENVIRONMENT | dict(os.environ)
        environment |= gazebo or {
            "PX4_SIM_MODEL": "sihsim_quadx",
            "PX4_SIM_SPEED_FACTOR": str(speed),
            "PX4_HOME_LAT": f"{home.lat:.7f}",
            "PX4_HOME_LON": f"{home.lon:.7f}",
            "PX4_HOME_ALT": f"{home.altitude:.2f}",
        }
        if environment.get("ROS_AUTOMATIC_DISCOVERY_RANGE") == "LOCALHOST":
            environment.setdefault("PX4_PARAM_UXRCE_DDS_PTCFG", "1")  # its topics stay here too
        self._agents = []
        if dds and (agent := shutil.which(AGENT)):
            port = environment["PX4_UXRCE_DDS_PORT"] = str(_AGENT_PORTS + number)
            self._agents.append(_start([agent, "udp4", "-p", port], os.environ, Path(os.devnull)))
        arguments = [str(binary), "-i", str(number), "-d", "-w", self._folder.name]
        if (etc := binary.parent.parent / "etc").joinpath("init.d-posix").is_dir():
            arguments.append(str(etc))
        self._process = _start(arguments, environment, self._output)

    @property
    def pid(self) -> int:
        return self._process.pid

    def last_words(self) -> str:
        """Return how the process ended, with its last line; empty while it runs."""
        status = self._process.poll()
        if status is None:
            return ""
        if status < 0:
            return f"PX4 was ended by signal {-status}"
        lines = self._output.read_text(errors="replace").strip().splitlines()
        return f'PX4 exited with status {status}: "{"".join(lines[-1:]).strip()}"'

    def close(self) -> None:
        # It holds nothing worth a clean exit, which hangs if its clock has stopped.
        for process in (self._process, *self._agents):
            process.kill()
            process.wait()
        self._folder.cleanup()


def _start(
    arguments: list[str], environment: Mapping[str, str], output: Path
) -> "subprocess.Popen[bytes]":
    with output.open("wb") as file:
        return subprocess.Popen(
            [*confined(_NICENESS), *arguments],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=subprocess.STDOUT,
            # A terminal's Ctrl-C must not end it in the air. A session of its own would see to
            # that too, but Linux shares the processor out by session, whatever the niceness.
            preexec_fn=os.setpgrp,
        )


def confined(niceness: int) -> list[str]:
    """Return a prefix that ends a simulator with its parent, and ranks it below the nodes.

    On a busy machine its clock should slow down, not outrun them. Started by root, PX4 would
    even take real-time priority.
    """
    nice, setpriv = ["nice", "-n", str(niceness)], shutil.which("setpriv")
    if setpriv is None:
        return nice
    as_root = ["--bounding-set=-sys_nice", "--inh-caps=-sys_nice"] if os.geteuid() == 0 else []
    return [*nice, setpriv, "--pdeathsig=KILL", *as_root]
