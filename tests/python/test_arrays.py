"""Models with sizes and arrays."""
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import orbitau

DECAY = """size n = 2
for i in 1..n: param a[i] = i/n
for i in 0..n - 1: u[i]' = -a[i + 1]*u[i]
for i in 1..n: v[i]' = 1
history u = 1
"""


def test_a_size_shapes_the_model_before_its_members_are_set() -> None:
    model = orbitau.Model.from_text(DECAY)
    assert model.sizes == ["n"]
    larger = model.with_parameters({"a[3]": 7, "n": 4})
    assert larger.states[:4] == ["u[0]", "u[1]", "u[2]", "u[3]"]
    assert larger.parameters == {"n": 4, "a[1]": 0.25, "a[2]": 0.5, "a[3]": 7, "a[4]": 1}
    assert len(model.states) == 4
    for n, third in (5, 7), (2, None):
        copy = pickle.loads(pickle.dumps(larger.with_parameters(n=n)))
        assert (len(copy.states), copy.parameters.get("a[3]")) == (2 * n, third)


def test_sizes_change_together() -> None:
    model = orbitau.Model.from_text(
        "size n = 200, m = 1\nfor i in 1..n, j in 1..m: u[i, j]' = -u[i, j]")
    assert model.with_parameters(m=200, n=1).states[-1] == "u[1,200]"
    with pytest.raises(orbitau.InputError, match="whole number"):
        model.with_parameters(n=2.5)
    with pytest.raises(orbitau.InputError, match="past the limit"):
        model.with_parameters(n=1e6)


def test_results_of_a_resized_model_pickle_and_print_briefly() -> None:
    model = orbitau.Model.bundled("chain").with_parameters(n=20)
    solution = pickle.loads(pickle.dumps(orbitau.solve(model, tolerance=1e-6)))
    # All cells move together, as the delayed logistic equation does.
    one_cell = orbitau.solve(orbitau.Model.bundled("logistic").with_parameters(r=2))
    assert_allclose(solution.period, one_cell.period, rtol=1e-6)
    assert solution.orbit([0.0]).shape == (20, 1)
    assert solution.orbit.model.states == model.states
    for shown in model, solution, orbitau.equilibrium(model):
        assert "u[10]" not in repr(shown)
    assert "u[20]" in repr(model)


def test_an_array_is_drawn_as_space_against_time() -> None:
    series = orbitau.simulate(orbitau.Model.from_text(DECAY).with_parameters(n=12), until=1)
    rates = np.arange(1, 13) / 12
    for state, name, bottom, values in (
            (None, "u", -0.5, np.exp(-np.outer(rates, series.times))),
            ("v", "v", 0.5, np.outer(np.ones(12), series.times))):
        ax = series.plot(state=state)
        assert ax.get_ylabel() == f"index of {name}"
        assert ax.get_ylim() == (bottom, bottom + 12)
        assert_allclose(np.asarray(ax.collections[0].get_array()), values, atol=1e-7)
    assert "u[3]" in series and "w" not in series
    assert len(series.plot(state="u[3]").lines) == 1
    plt.close("all")
