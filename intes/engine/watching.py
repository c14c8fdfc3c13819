"""How a caller follows `minimize`: a callback, and a progress bar."""

import contextlib
import inspect
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from intes.engine.recorder import Recorder
from intes.errors import InputError
from intes.inputs.values import shown


def as_stop_test(callback: Callable[..., object], budget: int) -> Callable[[OptimizeResult], bool]:
    """A function that calls the callback in scipy's ways, and says whether it wants to stop."""
    if not callable(callback):
        raise InputError(f"callback must be a function, got {shown(callback)}")
    try:
        names = list(inspect.signature(callback).parameters)
    except ValueError:  # some built-in functions have no signature
        names = []

    def wants_to_stop(result: Any) -> bool:
        try:
            if names == ["intermediate_result"]:
                answer = callback(intermediate_result=result)
            elif "convergence" in names[1:2]:
                answer = callback(result.x, result.nfev / budget)
            else:
                answer = callback(result.x if names[:1] in (["xk"], ["x"]) else result)
        except StopIteration:
            return True
        return answer is True or answer is np.True_

    return wants_to_stop


@contextlib.contextmanager
def progress_bar(recorder: Recorder) -> Iterator[None]:
    """Show a bar, which reads the recorder when it is drawn and so does not slow the search."""
    from rich import progress as bars
    from rich.console import Console

    class Bar(bars.Progress):
        def get_renderables(self) -> Any:
            for task in self.task_ids if recorder.evaluations else ():
                best = f"best {recorder.best_value:.8g}"
                self.update(task, completed=recorder.evaluations, description=best)
            return super().get_renderables()

    columns = bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeRemainingColumn()
    console = Console(stderr=True)
    with Bar(*columns, "{task.description}", console=console, redirect_stdout=False) as bar:
        bar.add_task("", total=recorder.log.budget)
        yield
