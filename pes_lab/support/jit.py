"""The one numba decorator that the package uses, and progress while it compiles."""

import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from pes_lab.support import progress

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, but NaN and infinity keep their meaning: the searches rely on them.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the result on disk if any folder is writable."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS)(function))


class _Compiling(event.Listener):
    """Counts the compiler's passes. Kernels compiled in quick succession count as one wait."""

    def __init__(self) -> None:
        self.bar: progress.Bar | None = None
        self.outermost = None
        self.began = self.ended = -float("inf")

    def on_start(self, happening: Any) -> None:
        if happening.kind == "numba:run_pass":
            if self.bar is not None:
                self.bar.update()
            return
        dispatcher, now = happening.data["dispatcher"], time.monotonic()
        if self.bar is None and str(dispatcher.py_func.__module__).startswith("pes_lab."):
            if now > self.ended + progress.PATIENCE:
                self.began = now
            delay = max(0.0, self.began + progress.PATIENCE - now)
            self.bar = progress.make_bar("Compiling for first use", None, delay)
            self.outermost = dispatcher

    def on_end(self, happening: Any) -> None:
        if self.bar is not None and happening.data.get("dispatcher") is self.outermost:
            bar, self.bar, self.ended = self.bar, None, time.monotonic()
            bar.close()


_listener = _Compiling()
event.register("numba:compile", _listener)
event.register("numba:run_pass", _listener)
