"""The mapping between named values and coordinates."""

import math

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from intes import InputError
from intes.inputs.variables import Variables
from intes.inputs.yaml_reader import Document


def one(**kind):
    return Variables.parse({"v": kind})


def from_yaml(text):
    return Variables.parse(Document("spec", text).value)


@pytest.mark.parametrize(("low", "high"), [(1, 1), (1, 2), (1, 300), (97, 103), (5, 1000)])
def test_integers_on_a_log_scale_reach_every_value_in_order(low, high):
    variables = one(integer=[low, high], log=True)
    (first,), (last,) = variables.bounds
    values = variables.decode_batch(np.arange(first, last + 1)[:, None])["v"]
    assert np.unique(values).tolist() == list(range(low, high + 1))
    assert (np.diff(values) >= 0).all()
    middle = math.sqrt((low - 0.5) * (high + 0.5))
    assert values[len(values) // 2] == pytest.approx(middle, abs=1)


@given(st.integers(1, 10**12))
def test_huge_integers_on_a_log_scale_come_back(value):
    variables = one(integer=[1, 10**12], log=True)
    assert variables.decode(variables.encode({"v": value})) == {"v": value}


@given(st.lists(st.floats(1e-300, 1e300), min_size=3, max_size=3), st.floats(0, 1))
def test_reals_on_a_log_scale_stay_in_range_and_come_back_exactly(numbers, share):
    low, value, high = sorted(numbers)
    variables = one(real=[low, high], log=True).keeping([{"v": value}])
    assert variables.decode(variables.encode({"v": value})) == {"v": value}
    plain = one(real=[low, high], log=True)
    first, last = plain.bounds
    drawn = plain.decode(first + share * (last - first))
    assert low <= drawn["v"] <= high and plain.decode(first) == {"v": low}
    assert plain.decode(plain.encode(drawn))["v"] == pytest.approx(drawn["v"], rel=1e-12)


def test_a_yaml_list_keeps_what_was_typed():
    values = (
        from_yaml('v: {values: [no, 1e3, "010", "1", 1, 1.5, true, ~, on, 1:30]}').kinds[0].values
    )
    assert repr(values) == repr(("no", 1000, "010", "1", 1, 1.5, True, None, "on", "1:30"))
    assert repr(from_yaml(yaml.dump({"v": {"values": list(values)}})).kinds[0].values) == repr(
        values
    )


def test_arrays_and_ranges_give_plain_values():
    variables = Variables.parse({"a": {"values": np.array([2, 4])}, "b": {"values": range(5, 9)}})
    assert repr(variables.decode(np.array([1, 1]))) == "{'a': 4, 'b': 6}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("v: {values: [010]}", "v: '010' is ambiguous.*quotes"),
        ("v: {values: [1, 1.0]}", "listed twice"),
        ("v: {values: []}", "at least one"),
        ("v: {values: [[1, 2]]}", "must be printable text"),
        ("v: {values: [a], log: true}", "only with a range"),
        ("v: [1, 8]", "expected a kind"),
        ("v: {integers: [1, 8]}", "did you mean 'integer'"),
        ("v: {integer: [1, 8], real: [1, 8]}", "exactly one kind"),
        ("v: {integer: [1, 2, 4]}", "a list goes under `values`"),
        ("v: {integer: [1.5, 8]}", "whole number"),
        ("v: {real: [2, 1]}", "empty"),
        ("v: {real: [0, 1], log: true}", "positive"),
        ("v: {real: [0, 1e20]}", "log scale"),
        ("[a, b]", "expected names and kinds"),
    ],
)
def test_bad_variables_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        from_yaml(text)
