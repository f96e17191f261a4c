"""A chart comes out the same, bit for bit, wherever its rows are computed."""
import multiprocessing
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any

import distributed
import numpy as np
import pytest

import orbitau


@pytest.fixture(scope="module", params=["threads", "processes", "dask"])
def executor(request: pytest.FixtureRequest) -> Iterator[Executor]:
    if request.param == "dask":
        dask: Any = distributed
        # Even without a dashboard the scheduler takes a port for one.
        cluster = dask.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1",
                                    dashboard_address=None,
                                    scheduler_kwargs={"dashboard_address": "127.0.0.1:0"})
        with cluster, dask.Client(cluster) as client:
            yield client.get_executor()
    elif request.param == "processes":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes:
            yield processes
    else:
        with ThreadPoolExecutor(2) as threads:
            yield threads


def test_unstable_orbits_are_carried_to_each_row(executor: Executor) -> None:
    model = orbitau.Model.bundled("mackey-glass")
    grid: dict[str, Any] = {"x": ("tau", 1, 1.8, 3), "y": ("n", 9, 11, 4)}
    alone = orbitau.chart(model, **grid, threads=1)
    assert set(alone.stability.flat) == {"stable", "unstable"}
    assert orbitau.chart(model, **grid, executor=executor).to_dict() == alone.to_dict()


def test_a_linear_model(executor: Executor) -> None:
    model = orbitau.Model.bundled("mathieu").with_parameters(eps=1)
    grid: dict[str, Any] = {"x": ("delta", 0, 5, 4), "y": ("b", -1, 1, 3)}
    assert str(orbitau.chart(model, **grid, executor=executor)) == str(orbitau.chart(model, **grid))


def test_cells_without_a_result(circle: orbitau.Model, executor: Executor) -> None:
    grid: dict[str, Any] = {"x": ("p", [-0.2, 0.2]), "y": ("w", [2, 3])}
    with pytest.warns(orbitau.ShortfallWarning, match="2 of 4 cells") as warned:
        alone = orbitau.chart(circle, **grid)
        assert orbitau.chart(circle, **grid, executor=executor).to_dict() == alone.to_dict()
    assert len(warned) == 2


class FirstTaskOnly(Executor):
    def __init__(self) -> None:
        self.futures: list[Future[Any]] = []

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        self.futures.append(Future())
        if len(self.futures) == 1:
            self.futures[0].set_result(fn(*args, **kwargs))
        return self.futures[-1]


def test_stopping_keeps_the_finished_rows_and_cancels_the_others(circle: orbitau.Model) -> None:
    executor = FirstTaskOnly()
    with pytest.warns(orbitau.ShortfallWarning, match="interrupted, with 2 of 3 cells"):
        chart = orbitau.chart(circle, ("p", [0.25]), ("w", [2, 3, 4]), executor=executor,
                              progress=lambda progress: progress.activity != "row 1 of 3")
    assert np.isnan(chart.radius[:, 0]).tolist() == [False, True, True]
    assert [future.cancelled() for future in executor.futures] == [False, True, True]


def test_an_executors_class_is_refused(logistic: orbitau.Model) -> None:
    kind: Any = ThreadPoolExecutor
    with pytest.raises(orbitau.InputTypeError, match=r"ThreadPoolExecutor\(\)"):
        orbitau.chart(logistic, ("r", [2]), ("s", [1]), executor=kind)
