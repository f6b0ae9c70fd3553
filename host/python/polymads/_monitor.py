"""What a user sees of a run while it goes on: notices, `disp` and the callback."""

import inspect
import logging
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from ._arrays import Array
from ._result import attach, intermediate, shown


def notice(text: str) -> None:
    """Tell the user. Unless logging is set up otherwise, this goes to standard error."""
    logging.getLogger("polymads").warning("polymads: %s", text)


class Monitor:
    """Calls a SciPy callback once for each iteration, and prints each better point if `disp`."""

    notice = staticmethod(notice)

    def __init__(
        self,
        callback: Callable[..., object] | None,
        disp: bool,
        heeds_true: bool = True,
        is_named: bool = False,
        *,
        each_gain: bool = False,
    ) -> None:
        """With `each_gain` the callback gets each better point, in place of each iteration."""
        self._each_gain = each_gain
        if callback is not None and not callable(callback):
            raise TypeError(f"callback must be callable, not {callback!r}")
        self._call = (
            None if callback is None else adapted(callback, "variables" if is_named else "x")
        )
        self._heeds_true, self._is_named = heeds_true, is_named
        #: The best point that the callback was last shown.
        self._seen: Array | None = None
        self._disp = disp
        self._iterations = 0
        self._shown = bytearray()
        self.is_wanted = disp or callback is not None

    def observe(self, progress: Mapping[str, Any], resumed: bool = False) -> bool:
        """Take note of a result, and return whether the callback asks to stop."""
        if (
            self._disp
            and progress["outputs"] != self._shown
            and not (resumed and np.isnan(progress["fun"]))
        ):
            self._shown = progress["outputs"]
            missed = f"  maxcv {progress['maxcv']:.3g}" if progress["maxcv"] > 0 else ""
            fun = shown(intermediate(progress).fun, 10)
            print(f"nfev {progress['nfev']:<7} fun {fun}{missed}", flush=True)
        ended, self._iterations = progress["nit"] - self._iterations, progress["nit"]
        if self._call is None or resumed:
            return False
        if self._each_gain:
            best = intermediate(progress)
            is_new = not (np.isnan(best.fun) or np.array_equal(best.x, np.asarray(self._seen)))
            return is_new and self._show(best)
        return any(
            self._show(intermediate({**progress, "nit": self._iterations - before_last}))
            for before_last in reversed(range(ended))
        )

    def conclude(self, result: OptimizeResult) -> None:
        """Show the best point, if the run ended in the middle of the iteration that found it."""
        if not (np.isnan(result.fun).any() or np.array_equal(result.x, np.asarray(self._seen))):
            try:
                self._show(intermediate(result))
            except BaseException as error:
                attach(error, result)
                raise
        if self._disp:
            x = result.variables if self._is_named else result.x
            print(f"{result.message}\nnfev {result.nfev:<7} fun {shown(result.fun, 10)}\nx {x}")

    def _show(self, result: OptimizeResult) -> bool:
        """Call the callback, and return whether it asks to stop. Then it is not called again."""
        if self._call is None:
            return False
        self._seen = result.x.copy()
        try:
            answer = self._call(result)
        except StopIteration:
            must_stop = True
        else:
            # Not any true value, such as the count that a file's `write` returns.
            must_stop = self._heeds_true and (answer is True or answer is np.True_)
        if must_stop:
            self._call = None
        return must_stop


def adapted(
    callback: Callable[..., object], point: str = "x"
) -> Callable[[OptimizeResult], object]:
    """Any of SciPy's forms of callback, as one that takes the result."""
    try:
        parameters = inspect.signature(callback).parameters
    except (TypeError, ValueError):  # Some built-in functions have no signature.
        return lambda result: callback(result[point])
    if set(parameters) == {"intermediate_result"}:
        return lambda result: callback(intermediate_result=result)
    needed = [
        each
        for each in parameters.values()
        if each.default is each.empty and each.kind <= each.POSITIONAL_OR_KEYWORD
    ]
    if len(needed) == 2:  # The form of trust-constr.
        return lambda result: callback(result[point].copy(), result)
    return lambda result: callback(result[point])
