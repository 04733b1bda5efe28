"""What a release made public stays: names, the order and the defaults of parameters, and returned columns."""

import json
from pathlib import Path

import pytest

from tests.released import interface

RELEASES = sorted(Path(__file__).parent.glob("*.json"))


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    objects = interface.examples(tmp_path_factory.mktemp("interface"))
    return objects, interface.describe(objects)


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def test_no_public_name_is_gone(today, released):
    objects, _ = today
    names = [name.split(".") for name in released["members"]]
    assert [(owner, member) for owner, member in names if not hasattr(objects[owner], member)] == []


def test_traits_are_still_traits_and_still_reach_jslink(today, released):
    members = today[1]["members"]
    for name, old in released["members"].items():
        if old["kind"] == "trait":
            assert members[name]["kind"] == "trait", name
            assert members[name]["synced"] or not old["synced"], name


def test_calls_that_worked_still_bind_the_same_way(today, released):
    members = today[1]["members"]
    for name, old in released["members"].items():
        if old["kind"] != "callable":
            continue
        new = members[name]
        assert new["positional"][: len(old["positional"])] == old["positional"], name
        for parameter, default in old["defaults"].items():
            assert parameter in new["defaults"], name
            assert default in (None, new["defaults"][parameter]), (name, parameter)
        added = new["defaults"].keys() - old["defaults"].keys()
        assert [parameter for parameter in added if new["defaults"][parameter] is None] == [], name


def test_frames_have_exactly_their_columns(today, released):
    assert {call: today[1]["columns"][call] for call in released["columns"]} == released["columns"]
