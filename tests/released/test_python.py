"""A Python program that was written against the release keeps working."""

import pytest
from tests.released.python_surface import follow, parameters_of, roots, sort_of
from tests.released.record import RECORD

import lomoro


@pytest.fixture(scope="module")
def start():
    return roots()


def faults_in_call(released, now):
    """Yield each way in which a call that suited the parameters `released` can fail `now`."""
    by_position = released[: released.index("*")] if "*" in released else released
    if [name_in(word) for word in now[: len(by_position)]] != list(map(name_in, by_position)):
        yield f"the order is no longer {by_position}"
    for word in set(released) - {"*"}:
        if word not in now and ("=" in word or word not in map(name_in, now)):
            yield f"`{word}` is gone, or has another default"
    for word in set(now) - {"*", *released}:
        if "=" not in word:
            yield f"`{word}` must now be given"


def name_in(word):
    return word.partition("=")[0]


@pytest.mark.parametrize(
    ("now", "is_kept"),
    [
        (["a", "b=1", "d=0", "*", "c=2"], True),
        (["a=0", "b=1", "c=2"], True),
        (["a", "d=0", "b=1", "*", "c=2"], False),
        (["a", "*", "b=1", "c=2"], False),
        (["a", "b=5", "*", "c=2"], False),
        (["a", "b=1"], False),
        (["a", "b=1", "*", "c=2", "d"], False),
    ],
)
def test_a_break_is_told_from_an_addition(now, is_kept):
    assert is_kept == (not list(faults_in_call(["a", "b=1", "*", "c=2"], now)))


@pytest.mark.parametrize("name", RECORD["names"])
def test_a_name_takes_the_same_arguments(name):
    assert name in lomoro.__all__
    assert list(faults_in_call(RECORD["names"][name], parameters_of(getattr(lomoro, name)))) == []


def test_every_object_has_the_same_attributes_and_methods(start):
    faults = []
    for path, members in RECORD["objects"].items():
        assert follow(path, start), f"the mission no longer gives any {path} to look at"
        for name, released in members.items():
            try:
                values = follow(f"{path}.{name}", start)
            except AttributeError:
                faults.append(f"{path}.{name} is gone")
                continue
            if isinstance(released, list):
                found = faults_in_call(released, parameters_of(values[0]))
                faults += [f"{path}.{name}(): {fault}" for fault in found]
            elif released not in (None, "object") and released not in map(sort_of, values):
                faults.append(f"{path}.{name} is no longer a {released}")
    assert faults == []


def test_enumerations_keep_their_members(start):
    for path, members in RECORD["enums"].items():
        kind = type(follow(path, start)[0])
        assert {name: kind[name].value for name in members} == members


def test_refused_input_is_a_value_error():
    with pytest.raises(ValueError, match="no such file") as caught:
        lomoro.load_scenario("absent")
    assert isinstance(caught.value, lomoro.InputError)
