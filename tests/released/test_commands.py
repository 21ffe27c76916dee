"""The commands in the release's README and tutorials are still understood."""

import argparse
import shlex
from importlib import import_module

import pytest
from tests.released.record import RECORD

from lomoro.scenario.files import find_scenario

COMMANDS = """
run town --set duration=240 --out runs/first
run --planner my_planner:FirstFit --controller kinematic --seed 2 --overwrite
report runs/site --geojson runs/site.geojson --mcap runs/site.mcap
init map.osm --tracks walks.gpx --out site.yaml
init map.osm --targets 6 --px4
check site.yaml --set "uavs.0.flight_time=2 min"
sim site.yaml --web --speed 4
sim px4_field --backend px4 --px4 PATH/TO/px4 --rviz
sim px4_field --backend px4_dds
fly examples/field_site.yaml
env
size site.yaml --controller kinematic
sweep --vary planner.name=gcf,refined --seeds 2 --controller kinematic --out runs/compare
reproduce --quick
"""


@pytest.mark.parametrize("line", COMMANDS.strip().splitlines())
def test_a_command_takes_the_same_words(line):
    command, *words = shlex.split(line)
    parser = argparse.ArgumentParser(allow_abbrev=False)
    import_module(f"lomoro.cli.commands.{command}").add_arguments(parser)
    assert parser.parse_known_args(words)[1] == []


@pytest.mark.parametrize("name", RECORD["scenarios"])
def test_a_shipped_scenario_keeps_its_name(name):
    assert find_scenario(name).is_file()
