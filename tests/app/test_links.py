from dataclasses import replace
from urllib.parse import parse_qsl

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.links import read_link, write_link
from app.server.hub import Hub
from app.speeds import SPEEDS
from simulation import Scenario, preset
from tests.strategies import scenarios
from tests.support import scenario

HUB = Hub({})


def read(query):
    pairs = parse_qsl(query, keep_blank_values=True)
    return read_link(pairs, Scenario(), lambda setup: HUB.lab.check_particles(setup.particles))


def test_the_documented_link():
    link = read("model=depot&d2=14&D=0.01&particles=10000&seed=1")
    assert (link.scenario, link.problems) == (scenario(d2=14, D=0.01), [])


def test_good_parameters_apply_beside_bad_ones_and_trackers():
    link = read(
        "D=inf&d2=0,5&utm_source=x&fbclid=y&particles=1e9&gama0=1&a=%203%20&speed=warp&model=adiabatic&c=0&v_start=1"
    )
    assert link.scenario == scenario(model="adiabatic", d2=0.5, a=3, c=0, v_start=1)
    assert len(link.problems) == 4
    assert all(
        any(name in problem for problem in link.problems)
        for name in ("'inf'", "'1e9'", "'gama0'", "'warp'")
    )


def test_a_preset_with_an_override():
    assert read("D=0.5&preset=flashing-random").scenario == preset("flashing-random")
    assert read("a=3&preset=rocking").scenario == preset("rocking").with_settings(a=3)


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("version=2", "version = '2'"),
        ("d2=1&d2=2", "twice"),
        ("particles=5", "100 to"),
        ("theme=red", "light, dark"),
    ],
)
def test_problems_are_named(query, said):
    assert said in read(query).problems[0]


@given(scenarios(), st.sampled_from(SPEEDS))
def test_links_round_trip(setup, speed):
    link = read(write_link(setup, speed))
    assert (link.scenario, link.speed, link.problems) == (replace(setup, title=""), speed, [])


@given(
    st.lists(
        st.tuples(
            st.sampled_from([*Scenario().settings(), "changes", "preset", "speed"]) | st.text(),
            st.text(),
        )
    )
)
def test_any_link_gives_a_runnable_setup(pairs):
    link = read_link(pairs, Scenario(), lambda setup: HUB.lab.check_particles(setup.particles))
    assert 100 <= link.scenario.particles <= 1_000_000
