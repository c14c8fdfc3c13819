from types import SimpleNamespace

import pytest

from intes.cli.progress import Forecast
from intes.experiment.records import Failure, RunKey


def test_runs_that_are_solved_early_shorten_only_their_own_strategys_forecast():
    keys = [RunKey(name, "sphere", 8, run) for name in ("early", "slow") for run in range(4)]
    tasks = [SimpleNamespace(key=key) for key in keys]
    forecast = Forecast(SimpleNamespace(tasks=tasks, seconds=[100] * 4 + [10] * 4))
    forecast.note(Failure(keys[4], "ValueError"))
    assert forecast.seconds_left(elapsed=1) == 4 * 100 + 3 * 10
    for key in keys[:2]:
        forecast.note(SimpleNamespace(key=key, seconds=1))
    # Two seconds of work in one second: two workers.
    assert forecast.seconds_left(elapsed=1) == pytest.approx((2 * 1 + 3 * 10) / 2)
