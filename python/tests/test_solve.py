import doctest
import os
import pickle
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import mpscl
import pytest


def test_the_package_s_own_example_holds() -> None:
    assert doctest.testmod(mpscl) == (0, 2)


def test_a_result_has_the_fields_of_a_line_and_survives_a_pickle(road: mpscl.Instance) -> None:
    result = mpscl.solve(road.replace(tags={"alpha": 2}), time_limit=10, memory_limit="1GiB")
    assert (result.instance, result.status, result.weight, result.bound, result.value, result.alpha) == ("road", "optimal", 9, 9, None, 2)
    assert sorted(placement[1:3] for placement in result.placements) == [(0, 1), (10, 10)]
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    assert "optimal" in str(result) and "<svg" in result._repr_svg_()
    assert not hasattr(result, "wieght")


def test_each_question_is_answered(road: mpscl.Instance) -> None:
    assert mpscl.solve(road, minimise="sensors", cover="60%").value == 1
    assert mpscl.solve(road, minimize="sensors", cover=0.9).value == 2
    assert mpscl.solve(road, minimise="sensors").status == "infeasible"
    curve = pickle.loads(pickle.dumps(mpscl.curve(road)))
    assert [(result.sensor_limit, result.weight) for result in curve] == [(1, 6), (2, 9)]
    assert "<svg" in curve.svg() and list(curve.to_pandas().weight) == [6, 9]


def test_without_a_period_only_the_shortest_can_be_asked_for(road: mpscl.Instance) -> None:
    timeless = pickle.loads(pickle.dumps(road.replace(period=None)))
    assert mpscl.solve(timeless, minimise="period").value == 10
    for use in [mpscl.solve, mpscl.curve, lambda it: mpscl.check(it, []), lambda it: mpscl.read([it])]:
        with pytest.raises(ValueError, match="has no `period`"):
            use(timeless)


def test_a_convoy_circles_a_ring() -> None:
    ring = mpscl.Instance(positions=range(12), velocities=[6, 6], period=1, circumference=12)
    result = mpscl.solve(ring)
    assert (result.weight, sorted(result.convoy)) == (12, [0, 1])
    assert mpscl.check(ring, result).weight == mpscl.check(ring, [], convoy=[0, 1]).weight == 12


def test_check_scores_a_valid_plan_and_raises_for_another(road: mpscl.Instance) -> None:
    assert mpscl.check(road, [(0, 0, 1), {"sensor": 1, "start": 20, "end": 20}]) == (4, [True, True, False, True], None)
    for plan, cause in [([(0, 0, 10)], "longer than"), ([(-1, 0, 0)], "no index"), ([3], "list of placements")]:
        with pytest.raises(ValueError, match=cause):
            mpscl.check(road, plan)


def test_a_certificate_proves_the_optimum_of_its_own_instance_alone(road: mpscl.Instance) -> None:
    certificate = mpscl.solve(road).certificate()
    assert mpscl.verify(road, certificate).optimum == 9
    with pytest.raises(ValueError):
        mpscl.verify(road.replace(weights=[1, 2, 6, 50]), certificate)


def test_a_bad_setting_is_a_value_error(road: mpscl.Instance) -> None:
    for keywords in [{"algorithm": "exakt"}, {"time_limit": -1}, {"cover": 0.5}, {"minimise": "cars"}]:
        with pytest.raises(ValueError):
            mpscl.solve(road, **keywords)


def test_cbc_prints_nothing_and_solves_in_several_threads(road: mpscl.Instance, capfd: pytest.CaptureFixture[str]) -> None:
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda algorithm: mpscl.solve(road, algorithm), ["ip", "ip", "lp"]))
    assert [result.bound for result in results] == pytest.approx([9, 9, 9])
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("algorithm", ["exact", "ip"])
def test_ctrl_c_stops_a_solve_that_other_threads_run_beside(algorithm: str) -> None:
    """The signal comes from a Python thread, so it would never be sent if the solve held the interpreter."""
    hard, solver = mpscl.generate(family="saturated", points=2000, sensors=80), threading.get_ident()

    def interrupt() -> None:
        # One sighting could be of the few bytecodes round the native call.
        sightings = 0
        while sightings < 3:
            time.sleep(0.01)
            sightings += sys._current_frames()[solver].f_code is mpscl.solve.__code__
        os.kill(os.getpid(), signal.SIGINT)

    # A shell that runs tests in the background has them ignore this signal.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Thread(target=interrupt, daemon=True).start()
            while True:
                mpscl.solve(hard, algorithm, time_limit="1h")
    finally:
        signal.signal(signal.SIGINT, before)
