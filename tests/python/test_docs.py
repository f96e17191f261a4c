"""The example and the docs' Python run, and say what is so."""
import doctest
import re
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import orbitau

ROOT = Path(__file__).parents[2]


def test_the_example(tmp_path: Path) -> None:
    printed = subprocess.check_output(
        [sys.executable, "-W", "error::UserWarning:__main__", ROOT / "examples/bifurcations.py",
         tmp_path / "picture.png"], text=True)
    # The Hopf point is at acos(-1/4)/sqrt(15).
    assert "equilibrium: hopf at tau = 0.4708196" in printed and "period-doubling" in printed
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_a_page(page: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
    assert blocks
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks), {"__name__": "page"})
    plt.close("all")


def test_the_packages_docstring() -> None:
    failed, attempted = doctest.testmod(orbitau)
    assert attempted > 0 and failed == 0
