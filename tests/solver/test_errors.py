import pickle

import numpy as np
import pytest

from solver import InputError, Instance, NoPlanError, Parameters, solve

LINE = abs(np.arange(4.0)[:, None] - np.arange(4))


def refusal(parameters, **data):
    with pytest.raises(InputError) as caught:
        solve(Instance.from_arrays(LINE, [10] * 4, **data), Parameters(**parameters))
    return pickle.loads(pickle.dumps(caught.value))  # as it comes back from a worker


@pytest.mark.parametrize(
    ("parameters", "data", "least"),
    [
        ({"p": 3, "existing": [0], "max_new": 1}, {}, {"max_new": 2}),
        ({"p": 2, "budget": 2}, {"opening_cost": [5, 1, 2, 9]}, {"budget": 3}),
        ({"p": 2}, {"capacity": 15}, {"p": 3, "capacity": 20}),
        ({"p": 1, "required": [0, 1]}, {}, {"p": 2}),
        (
            {"p": 2, "existing": [0, 1], "max_new": 0},
            {"capacity": [5, 5, 35, 5]},
            {"max_new": 1, "capacity": 20},
        ),
    ],
)
def test_a_refusal_gives_the_least_values_that_would_do(parameters, data, least):
    error = refusal(parameters, **data)
    assert error.least == least
    assert set(least) <= set(error.settings)
    for name, value in least.items():
        raised = (parameters, data | {name: value})
        if name != "capacity":
            raised = (parameters | {name: value}, data)
        instance = Instance.from_arrays(LINE, [10] * 4, **raised[1])
        assert solve(instance, Parameters(k=0, **raised[0])).status == "optimal"


def test_a_front_end_words_settings_and_places_in_its_own_terms():
    error = refusal({"p": 2, "budget": 2, "max_new": 1}, opening_cost=[5, 1, 2, 9])
    assert (type(error), error.places) == (NoPlanError, (1, 2))
    assert "max_new is 1" in str(error)
    assert "opens 1 and 2" in str(error)
    text = error.worded(str.upper, ["Ash", "{p}", "Cedar", "Date"])
    assert "MAX_NEW is 1" in text
    assert "opens {p} and Cedar" in text
    assert "max_new" not in text


def test_a_value_out_of_range_names_its_setting_and_stays_text():
    error = refusal({"max_new": "{p}"})
    assert error.settings == ("max_new",)
    assert error.worded(str.upper).startswith("MAX_NEW is '{p}'.")
    assert refusal({"required": [-1]}).settings == ("required",)
    assert InputError("Plain {p}").worded(str.upper) == "Plain {p}"
