"""A spec that is made up or changed at random is refused, or gives code that round-trips."""

from random import Random

import numpy as np
import pytest

from random_specs import checks, oracles, texts


def test_new_specs_compile_and_round_trip():
    outcomes = {seed: checks.check(texts.made_up(seed), is_sound=True, examples=3) for seed in range(30)}
    assert {seed: outcome.faults for seed, outcome in outcomes.items() if outcome.faults} == {}
    assert sum(outcome.written >= 3 for outcome in outcomes.values()) >= 24


def test_changed_specs_are_refused_or_keep_the_signal():
    sources = {seed: Random(seed).choice(texts.EXAMPLES).read_text(encoding="utf-8") for seed in range(100)}
    changed = {seed: texts.mutated(text, seed) for seed, text in sources.items()}
    outcomes = {seed: checks.check(text, is_sound=False, examples=0) for seed, text in changed.items()}
    assert {seed: outcome.faults for seed, outcome in outcomes.items() if outcome.faults} == {}
    assert sum(bool(outcome.refusal) for outcome in outcomes.values()) >= 10
    assert sum(bool(outcome.written) for outcome in outcomes.values()) >= 10


def with_rhythm(**changes):
    return lambda record: record.replace(rhythm=record.rhythm.replace(**changes))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (with_rhythm(rate_hz=250), "rhythm.rate_hz came back wrong"),
        (with_rhythm(digital=np.zeros((3, 600), np.int16)), "rhythm.samples came back wrong"),
        (lambda record: record.replace(median=None), "the median is gone, but is no loss"),
        (lambda record: record.replace(statements=()), "statements came back changed, but are no loss"),
    ],
)
def test_the_oracle_sees_a_wrong_copy(change, fault):
    record = oracles.records()["full"]
    assert set(oracles.faults(record, change(record), [])) == {fault}
