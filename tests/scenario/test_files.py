import unicodedata
from typing import get_origin

import pytest
from docs.make_scenario_page import PAGE, page
from hypothesis import given, settings
from hypothesis import strategies as st
from tests.scenario.samples import SCENARIO, load_text, refusal, write

from lomoro import Scenario
from lomoro.errors import InputError
from lomoro.scenario import limits
from lomoro.scenario.files import load_scenario, read_scenario, save_scenario, vary
from lomoro.scenario.parsing.coercion import models_in

AS_SAVED = {
    "utf-8 with a mark": SCENARIO.encode("utf-8-sig"),
    "utf-16 with a mark": SCENARIO.encode("utf-16"),
    "utf-16 without": SCENARIO.encode("utf-16-be"),
    "utf-32": SCENARIO.encode("utf-32"),
    "windows line ends": SCENARIO.replace("\n", "\r\n"),
    "old mac line ends": SCENARIO.replace("\n", "\r"),
    "accents in two parts": unicodedata.normalize("NFD", SCENARIO),
    "a code page in a comment": "# m/s²\n".encode("cp1252") + SCENARIO.encode(),
    "exponents": SCENARIO.replace("1000", "1e3").replace("count: 4", "count: 4E0"),
    "quoted numbers": SCENARIO.replace("5.5", '"5.5"').replace("count: 4", "count: '4'"),
    "a quoted format": 'format: "2"\n' + SCENARIO,
    "leading zeros": SCENARIO.replace("battery: 60", "battery: 060"),
    "document marks": f"---\n{SCENARIO}---\n",
    "a code fence": f"```yaml\n{SCENARIO}```\n",
    "no-break spaces": SCENARIO.replace("\n  ", "\n\xa0\xa0").replace("name: ", "name:\xa0"),
    "a mark further down": SCENARIO.replace("pad:", "\ufeffpad:"),
    "a dash for a minus": SCENARIO.replace("a: [0, 0]", "a: [–0, −0]"),
    "empty sections": SCENARIO + "events:\nrules:\n",
    "a merge": SCENARIO.replace("battery: 60", "<<: {battery: 60, count: 9}"),
}


@pytest.mark.parametrize("content", AS_SAVED.values(), ids=AS_SAVED)
def test_a_file_as_people_save_it_equals_the_clean_one(tmp_path, content):
    assert load_text(tmp_path, content) == load_text(tmp_path, SCENARIO)


@pytest.mark.parametrize("name", ["no", "007", "1.10", "1e3", "12:30", "2024-01-01", "0x1F"])
def test_a_name_that_looks_like_something_else_stays_as_written(tmp_path, name):
    text = SCENARIO.replace("{a:", f"{{{name}:").replace("[[a,", f'[["{name}",')
    scenario = load_text(tmp_path, text.replace("yard", name))
    assert scenario.stations[0].id == name
    assert scenario.map.nodes[name] == (0, 0)


FAULTS = [
    ("max_speed", "max_sped", "8: uavs.0.max_sped: is not a key here; did you mean `max_speed`?"),
    ("duration", "Duration", "2: Duration: is not a key here; did you mean `duration`?"),
    ("pad:", "watch_time: 3\npad:", "3: watch_time: is not a key here; indent it under `rules:`"),
    ("id: yard", "id:yard", "5: stations.0.id:yard: is not a key here; put a plain space"),
    ("pad:", "duration: 5\npad:", "3: `duration` was already given on line 2"),
    ("d: [120", "a: [120", "16: `a` was already given on line 16"),
    ("5.5", "5,5", "8: uavs.0.max_speed: needs a number, not `5,5`; write a decimal point"),
    ("0.5}", "0,5}", "5: a stray `5`; write decimals with a point"),
    ("[60, 10]", "[60,5, 10,5]", "3: pad: needs 2 values, not 4; write decimals with a point"),
    ("5.5", "5.5 m", "8: uavs.0.max_speed: needs a speed, not `5.5 m`; use one of m/s, km/h"),
    ("5.5", "NaN", "8: uavs.0.max_speed: needs a finite number"),
    ("5.5", ".nan", "8: uavs.0.max_speed: needs a number"),
    ("5.5", "yes", "8: uavs.0.max_speed: needs a number, not `yes`"),
    ("5.5", "", "8: uavs.0.max_speed: needs a number, not nothing"),
    ("1000", "16:40", "2: duration: needs a number, not `16:40`; write a length of time with"),
    ("range: 8", "range: -8", "12: uavs.0.sensor_range: must be more than 0, not -8"),
    ("count: 4", "count: 4.5", "7: uavs.0.count: needs a whole number"),
    ("[0.5, 0.8]", "[0.5, -1]", "14: targets.0.speed.1: must be more than 0, not -1"),
    ("[0.5, 0.8]", "-1", "14: targets.0.speed: must be at least 0, not -1"),
    ("[0.5, 0.8]", "[0.8, 0.5]", "14: targets.0.speed: write the lower speed first"),
    ("    battery: 60\n", "", "7: uavs.0: `battery` is missing; add it. Capacity"),
    ("pad:", "controller: nmcp\npad:", "3: controller: cannot be `nmcp`; did you mean `nmpc`?"),
    ("[b, d]", "[b, e]", "17: map.roads.2: no node is called `e`; choose from a, b, c, d"),
    ("[b, d]", "[b, b]", "17: map.roads.2: has no length"),
    ("  roads:", "  file: x.osm\n  roads:", "15: map: give either `file`, or `nodes` and `roads`"),
    ("[60, 10]", "{lat: 1, lon: 2}", "3: pad: degrees need a geographic map"),
    ("    battery", "\tbattery", "9: not valid YAML"),
    (
        "battery: 60",
        "battery:60",
        "10: not valid YAML (could not find expected ':'); write a plain",
    ),
    ("battery: 60", "battery： 60", "10: not valid YAML (could not find expected ':'); write a"),
    ("1000", "1 000", "2: duration: needs a number, not `1 000`; write its digits together"),
    ("yard", "", "5: stations.0.id: is empty; give it a value"),
    ("pad:", "---\npad:", "4: a second document starts here"),
    ("5.5", "!!python/name:os.system", "8: has the tag"),
    ("5.5", "&loop [*loop]", "8: no `&loop` is complete"),
    ("5.5", "5\x07", "8: holds a control character"),
]


@pytest.mark.parametrize(("clean", "faulty", "message"), FAULTS)
def test_a_fault_gets_one_message_with_its_place(tmp_path, clean, faulty, message):
    said = refusal(load_text, tmp_path, SCENARIO.replace(clean, faulty))
    assert said.startswith(f"{tmp_path / 'site.yaml'}:{message}")


def every_key(model, path=""):
    for key, about in model.model_fields.items():
        yield f"{path}{key}"
        entry = ".0." if get_origin(about.annotation) is tuple else "."
        for inner in models_in(about.annotation) if key in SECTIONS else ():
            yield from every_key(inner, f"{path}{key}{entry}")


SECTIONS = ("rules", "planner", "sensing", "simulator", "px4", "stations", "uavs", "targets")


@pytest.mark.parametrize("value", ["-7", "1e9", "2 furlongs", "", None, ["1"], {"a": "1"}])
def test_any_value_at_any_key_is_read_or_refused_in_our_words(tmp_path, value):
    path, refused = write(tmp_path / "a.yaml", SCENARIO), []
    for key in every_key(Scenario):
        try:
            read_scenario(path, {key: value})
        except InputError as error:
            refused.append(str(error))
    assert refused
    assert not [message for message in refused if " should " in message]


def test_a_code_page_in_a_value_is_not_guessed(tmp_path):
    said = refusal(load_text, tmp_path, SCENARIO.encode("cp1252"))
    assert said.endswith(":1: cannot read `Z\ufffdrich`; save the file as UTF-8")


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(60))


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (LAUGHS, limits.ALIASED_VALUES),
        ("a: " + "[" * 100_000, limits.NESTING),
        (SCENARIO.replace("count: 4", "count: 1e11"), limits.UAVS),
        (SCENARIO.replace("count: 2", "count: 99999999999999"), limits.TARGETS),
        (SCENARIO.replace("yard", "y" * 1001), limits.NAME_LENGTH),
        (SCENARIO.replace("[120, 0]", "[1e11, 0]"), limits.COORDINATE),
        (SCENARIO.replace("5.5", "1e300"), limits.MAGNITUDE),
    ],
    ids=lambda value: getattr(value, "of", ""),
)
def test_input_beyond_a_limit_is_refused_by_that_limit(tmp_path, content, limit):
    assert f"over the limit of {limit}" in refusal(load_text, tmp_path, content)


def test_a_huge_file_is_refused(tmp_path):
    with (tmp_path / "huge.yaml").open("wb") as file:
        file.truncate(limits.SCENARIO_SIZE.most + 1)
    assert str(limits.SCENARIO_SIZE) in refusal(load_scenario, tmp_path / "huge.yaml")


def test_what_is_no_scenario_is_named(tmp_path):
    assert "did you mean `paper_small`?" in refusal(load_scenario, "paper_smal")
    assert "no such file" in refusal(load_scenario, tmp_path)
    assert "is empty" in refusal(load_text, tmp_path, "# nothing yet\n")
    assert "lomoro init" in refusal(load_scenario, write(tmp_path / "town.OSM.bz2", "BZh"))


def test_a_change_leaves_an_alias_of_the_same_value_alone(tmp_path):
    text = SCENARIO.replace("  - {count: 2", "  - &pair {count: 2").replace(
        "map:", "  - *pair\nmap:"
    )
    scenario = load_text(tmp_path, text, {"targets.1.count": 5, "rules.separation": "2"})
    assert [group.count for group in scenario.targets] == [2, 5]
    assert scenario.rules.separation == 2


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("uavs.1.count", 1, "uavs.1: uavs has no entry `1`; count from 0 to 0"),
        ("uavs.count", 1, "uavs.count: uavs has no entry `count`; count from 0 to 0"),
        ("duration.s", 1, "duration.s: cannot be set, as duration is a single value"),
        ("planer.name", "mam", "planer: is not a key here; did you mean `planner`?"),
        ("duration", True, "duration: needs a number, not `True`"),
    ],
)
def test_a_bad_change_is_not_blamed_on_the_file(tmp_path, key, value, message):
    assert refusal(load_text, tmp_path, SCENARIO, {key: value}).endswith(f"as changed: {message}")
    assert refusal(vary, load_text(tmp_path, SCENARIO), {key: value}).endswith(message)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    name=st.sampled_from(["null", "~", "<<", "1", " a ", "a: b", "<b>&"])
    | st.text(st.characters(codec="utf-8", exclude_characters="\ufffd"), min_size=1),
    number=st.floats(min_value=1e-9, max_value=1e6),
)
def test_saving_then_loading_gives_an_equal_scenario(tmp_path_factory, name, number):
    roads = {"nodes": {name: [0, 0], name + "'": [number, 1]}, "roads": [[name, name + "'"]]}
    scenario = load_scenario(changes={"stations.0.id": name, "duration": number, "map": roads})
    path = tmp_path_factory.getbasetemp() / "saved.yaml"
    save_scenario(scenario, path)
    assert load_scenario(path) == scenario


def test_the_scenario_page_is_current():
    assert PAGE.read_text(encoding="utf-8") == page(), "run `python docs/make_scenario_page.py`"


def test_the_example_on_the_scenario_page_loads(tmp_path):
    example = PAGE.read_text(encoding="utf-8").split("```yaml\n")[1].split("```")[0]
    assert len(load_text(tmp_path, example).fleet) == 4
