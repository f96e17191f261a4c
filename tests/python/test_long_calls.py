"""Progress, stopping, threads and the log."""
import logging
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import orbitau

ENDLESS = "orbitau.simulate(orbitau.Model.bundled('plant'), 1e9, samples=2, progress=progress)"


def endless(model: orbitau.Model, progress: object) -> orbitau.TimeSeries:
    assert callable(progress)
    return orbitau.simulate(model, 1e9, samples=2, progress=progress)


def test_false_stops_a_call_which_keeps_what_it_has(circle: orbitau.Model) -> None:
    seen: list[orbitau.Progress] = []

    def three_times(progress: orbitau.Progress) -> bool | None:
        seen.append(progress)
        return False if len(seen) == 3 else None

    with pytest.warns(orbitau.ShortfallWarning, match="interrupted"):
        assert endless(circle, three_times).times[-1] < 1e9
    assert len(seen) == 3 and seen[0].seconds < seen[2].seconds and seen[2].activity
    with pytest.raises(orbitau.InterruptError):
        orbitau.solve(circle, progress=lambda _: False)


def test_an_exception_comes_back_as_it_is(circle: orbitau.Model) -> None:
    mine = LookupError("mine")

    def failing(progress: orbitau.Progress) -> None:
        if progress.seconds > 0.1:
            raise mine

    with pytest.raises(LookupError) as caught:
        orbitau.chart(circle, ("p", 0.1, 1, 20000), ("w", 1, 2, 4), threads=2, progress=failing)
    assert caught.value is mine


def test_other_threads_run_between_two_reports(circle: orbitau.Model) -> None:
    """With so long an interval, Python itself never takes the GIL from a thread."""
    began, answered = threading.Event(), threading.Event()

    def until_answered(progress: orbitau.Progress) -> None:
        began.set()
        if answered.is_set() or progress.seconds > 10:
            raise StopIteration(answered.is_set())

    usual = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        with ThreadPoolExecutor(1) as pool:
            call = pool.submit(endless, circle, until_answered)
            began.wait()
            answered.set()
            error = call.exception()
    finally:
        sys.setswitchinterval(usual)
    assert isinstance(error, StopIteration) and error.value


def test_ctrl_c_raises_and_the_interpreter_goes_on() -> None:
    script = f"""import orbitau
progress = True
try:
    {ENDLESS}
except KeyboardInterrupt:
    print(orbitau.solve(orbitau.Model.bundled('logistic')).stability)"""
    # A shell lets its background jobs ignore Ctrl-C.
    script = f"import signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n{script}"
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as child:
        try:
            assert child.stderr is not None and child.stderr.read(5) == b"\r0 s:"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == b"stable\n"
        finally:
            child.kill()


def test_the_interpreter_may_end_during_a_call() -> None:
    script = f"""import orbitau, threading, time
class Slow:
    def __del__(self, sleep=time.sleep):
        sleep(0.3)
began = threading.Event()
progress = lambda _: began.set()
threading.Thread(target=lambda: {ENDLESS}, daemon=True).start()
began.wait()
time.slow = Slow()"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, b"")


def test_the_steps_go_to_logging(circle: orbitau.Model, caplog: pytest.LogCaptureFixture) -> None:
    with caplog.at_level(logging.DEBUG, "orbitau"):
        orbitau.solve(circle, from_hopf={"p": 0.1})
    assert "Hopf point at p" in caplog.text
