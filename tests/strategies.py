"""Hypothesis strategies."""

from hypothesis import reject
from hypothesis import strategies as st

from simulation import Change, InputError, Scenario
from simulation.models import MODELS

TEXTS = {"formula": ["-cos(2pi x/L)", "U0 min(x, L - x) + 1e-3"], "points": ["0.1:-1;0.5:2"]}
TEXTS |= {"food": ["0:0:3"], "obstacles": ["-0.2:0:0.3;6:6:0.1"], "walls": ["-1:0:1:0.5"]}


def values(parameter):
    if parameter.choices:
        return st.sampled_from(parameter.choices)
    if parameter.reader:
        return st.sampled_from([parameter.default, *TEXTS.get(parameter.name, ())])
    if parameter.whole:
        return st.integers(parameter.low, parameter.high)
    return st.floats(float(parameter.low), float(parameter.high))


def some(parameters):
    drawn = st.fixed_dictionaries({}, optional={item.name: values(item) for item in parameters})
    details = {"harmonics", "formula", "points"}  # two of them need a track
    return drawn.map(lambda p: {"track": "sawtooth", **p} if len(details & set(p)) > 1 else p)


@st.composite
def scenarios(draw):
    model = draw(st.sampled_from(list(MODELS.values())))
    times = draw(st.lists(st.floats(0, 1e4), max_size=3, unique=True))
    try:
        return Scenario(
            model=model.name,
            parameters=draw(some(model.parameters)),
            start=draw(some(model.start)),
            particles=draw(st.integers(100, 10**6)),
            seed=draw(st.integers(0, 2**32 - 1)),
            dt=draw(st.none() | st.just(0.001)),
            changes=tuple(
                Change(time, draw(some(model.parameters).filter(bool))) for time in times
            ),
            title=draw(st.text(max_size=30)),
        )
    except InputError:
        reject()
