"""One long call of a library, made in a process of its own so that an interrupt can end it."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from tempfile import TemporaryFile
from typing import Any, TypeVar

from pes_lab.support.progress import track

Result = TypeVar("Result")

LONG = 5e10  # floating-point operations; about two seconds on one core

_CHILD = """
import pickle, sys
function, arguments = pickle.load(sys.stdin.buffer)
try:
    outcome = function(*arguments)
except Exception as error:
    outcome = error
pickle.dump(outcome, sys.stdout.buffer, protocol=5)
"""


def apart(
    label: str, operations: float, function: Callable[..., Result], *arguments: Any
) -> Result:
    """`function(*arguments)`, with progress if it takes many `operations`; then they are copied.

    A thread would go on computing after the interrupt, and `multiprocessing` would run the caller's
    script again.
    """
    if operations < LONG:
        return function(*arguments)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    with TemporaryFile() as job, TemporaryFile() as answer:
        pickle.dump((function, arguments), job, protocol=5)
        job.seek(0)
        command = [sys.executable, "-P", "-c", _CHILD]
        child = subprocess.Popen(
            command, stdin=job, stdout=answer, stderr=subprocess.DEVNULL, env=environment
        )
        try:
            for _ in track(count(), f"{label}, seconds"):
                with suppress(subprocess.TimeoutExpired):
                    child.wait(1)
                    break
        finally:
            child.kill()
            status = child.wait()
        if status:
            raise ValueError(
                f"{label} ended early, with status {status}. It may have run out of memory or of "
                "room for temporary files: try a smaller basis."
            )
        answer.seek(0)
        outcome = pickle.load(answer)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome
