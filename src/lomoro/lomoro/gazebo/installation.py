"""Finds Gazebo and PX4's part in it, and says how to get whatever is missing."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from lomoro.errors import InputError
from lomoro.gazebo.vehicle import AIRFRAME
from lomoro.gazebo.world import WORLD
from lomoro.model.uav import Uav
from lomoro.names import topic_token

RELAY = Path(__file__).with_name("relay.py")

_INSTALL = "run `make gazebo` in the clone, which installs it from conda-forge"
_MODELS = "Tools/simulation/gz/models"


@dataclass(frozen=True)
class Installation:
    gz: Path
    models: Path
    """The folder that holds PX4's models."""

    @classmethod
    def find(cls, px4: Path) -> "Installation":
        """`make gazebo` installs into the virtual environment, so that is tried before the PATH."""
        ours = str(Path(sys.prefix, "gazebo", "bin"))
        if not (gz := shutil.which("gz", path=ours) or shutil.which("gz")):
            raise InputError(f"gazebo: Gazebo Harmonic's `gz` is not on the PATH; {_INSTALL}")
        return cls(Path(gz).resolve(), _find_models(px4))

    @property
    def python(self) -> Path:
        """The one that has Gazebo's bindings: that of `make gazebo`, or else Gazebo's own."""
        ours = self.gz.parents[1] / "bindings" / "bin" / "python3"
        return ours if ours.exists() else self.gz.with_name("python3")

    def check(self, px4: Path) -> None:
        """Refuse a Gazebo or a PX4 that could not fly. It takes a second."""
        versions = self._output_of(self.gz, "sim", "--versions") or ""
        if not versions.startswith("8."):
            found = (
                f"has gz-sim {versions.split()[0]}" if versions[:1].isdigit() else "has no `sim`"
            )
            raise InputError(f"gazebo: {self.gz} {found}, but Harmonic's 8 is needed; {_INSTALL}")
        if self._output_of(self.python, "-I", RELAY) is None:
            raise InputError(
                f"gazebo: {self.python} lacks Gazebo's bindings; {_INSTALL}, "
                "or `apt install python3-gz-transport13 python3-gz-msgs10`"
            )
        if not px4.with_name("px4-gz_bridge").exists():
            raise InputError(
                f"px4: {px4} was built without its Gazebo bridge; build it afresh where CMake "
                f"finds Gazebo, as with CMAKE_PREFIX_PATH={self.gz.parents[1]}"
            )

    def environment(self, site: str = "") -> dict[str, str]:
        """Return what Gazebo's programs need. Each mission has a partition, on loopback."""
        domain = os.environ.get("ROS_DOMAIN_ID", "0")
        variables = {
            "PATH": os.pathsep.join([str(self.gz.parent), os.environ.get("PATH", os.defpath)]),
            "GZ_IP": "127.0.0.1",
            "GZ_PARTITION": f"lomoro_{domain}{site.replace('/', '__')}",
            "GZ_SIM_RESOURCE_PATH": str(self.models),
        }
        if (plugins := self.gz.parents[1] / "lib" / "OGRE-Next").is_dir():  # as conda would set it
            variables["OGRE2_RESOURCE_PATH"] = str(plugins)
        return variables

    def px4_environment(self, uav: Uav, site: str = "") -> dict[str, str]:
        """Return what makes a PX4 fly the UAV's model in a world that someone else starts."""
        has_gimbal = uav.camera and uav.camera.slew
        return self.environment(site) | {
            "PX4_SIM_MODEL": f"gz_{AIRFRAME}_gimbal" if has_gimbal else f"gz_{AIRFRAME}",
            "PX4_GZ_STANDALONE": "1",
            "PX4_GZ_WORLD": WORLD,
            "PX4_GZ_MODEL_NAME": topic_token(uav.id),
            # Harmonic's magnetometer has axes of its own. PX4's is right anywhere on the Earth.
            "PX4_PARAM_SENS_EN_MAGSIM": "1",
        }

    def window_layout(self, view: str) -> str:
        """Return Gazebo's usual window, which would look at the origin, with another first view."""
        usual = (self.gz.parents[1] / "share/gz/gz-sim8/gui/gui.config").read_text()
        return re.sub(r"(?<=<camera_pose>)[^<]*", view, usual)

    def _output_of(self, *command: str | Path) -> str | None:
        environment = os.environ | self.environment()
        try:
            return subprocess.check_output(
                command, env=environment, stderr=subprocess.DEVNULL, text=True
            )
        except (OSError, subprocess.CalledProcessError):
            return None


def _find_models(px4: Path) -> Path:
    given = (os.environ.get(name, "") for name in ("PX4_GZ_MODELS", "GZ_SIM_RESOURCE_PATH"))
    folders = [Path(each).expanduser() for paths in given for each in paths.split(":") if each]
    folders += [parent / _MODELS for parent in px4.parents]
    for folder in folders:
        if (folder / AIRFRAME / "model.sdf").is_file():
            return folder.resolve()
    raise InputError(
        f"gazebo: PX4's model `{AIRFRAME}` is missing; in PX4's clone, run `git submodule update "
        "--init Tools/simulation/gz`, or set PX4_GZ_MODELS to the `models` of PX4-gazebo-models"
    )
