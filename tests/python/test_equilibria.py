"""All equilibria, and the box in which they are searched."""
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest

import orbitau

COMPETITION = orbitau.Model.from_text("""param a = 0.5
    x' = x*(1 - x(t - 1) - a*y)
    y' = y*(1 - y - a*x)
    history x = 0.6, y = 0.3""")


def test_all_equilibria_are_listed() -> None:
    found = orbitau.all_equilibria(COMPETITION)
    assert found.complete and len(found) == 4 and found.parameters == {"a": 0.5}
    assert found[0].state == pytest.approx({"x": 2/3, "y": 2/3})
    assert sorted(map(tuple, found.values.T[1:])) == [(0, 0), (0, 1), (1, 0)]
    assert list(found.stability) == [each.stability for each in found]
    assert list(found.stability) == ["stable"] + 3*["unstable"]
    assert found.to_dict()["equilibria"][1] == found[1].to_dict()
    assert pickle.loads(pickle.dumps(found)).to_csv() == found.to_csv()
    axes = found.plot(state="y")
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("y", "x")
    plt.close("all")


def test_a_box_limits_the_search() -> None:
    found = orbitau.all_equilibria(COMPETITION, box={"x": (0.8, 2)})
    assert found.complete and np.array_equal(found.values, [[1], [0]])
    with pytest.raises(orbitau.InputError, match="not a state"):
        orbitau.all_equilibria(COMPETITION, box={"a": (0, 1)})
    with pytest.raises(orbitau.InputError, match="has to rise"):
        orbitau.diagram(COMPETITION, ("a", 0, 0.5), box={"x": (1, 0)})
    with pytest.raises(orbitau.InputError, match="effort"):
        orbitau.diagram(COMPETITION, ("a", 0, 0.5), effort=-1)
