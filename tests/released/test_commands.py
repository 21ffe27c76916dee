"""A shell script that was written against the release keeps working."""

import pytest
from tests.released.command_surface import parser_of
from tests.released.record import RECORD

from lomoro.cli.main import COMMANDS
from lomoro.scenario.files import find_scenario


@pytest.mark.parametrize("command", RECORD["commands"])
def test_a_command_takes_the_same_words(command):
    assert command in COMMANDS
    parser, released = parser_of(command), RECORD["commands"][command]
    parser.allow_abbrev = False
    for use in ["", *released["takes"]]:
        parser.parse_args([*released["needs"], *use.split()])  # exits if it refuses them


@pytest.mark.parametrize("name", RECORD["scenarios"])
def test_a_shipped_scenario_keeps_its_name(name):
    assert find_scenario(name).is_file()
