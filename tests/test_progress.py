import os
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

import pes_lab as pl
from pes_lab.support import apart, progress


def test_work_done_apart_gives_the_same_answers(monkeypatch):
    ff = pl.load("water")
    basis, window = pl.tier_basis(ff, [(1, 0, 0), (0, 0, 1)], 1), (4000, 16000)

    def answers():
        spectra = (pl.spectrum(ff, basis, window, method=m) for m in ("dense", "shift-invert"))
        g = pl.green_function(ff, basis, 8000 + 4j)
        return np.concatenate([g.ravel(), *(sp.intensity([5000, 8300]) for sp in spectra)])

    here = answers()
    monkeypatch.setattr(apart, "LONG", 0)
    assert answers() == pytest.approx(here, rel=1e-9, abs=1e-20)
    assert apart.apart("Asking", 1, os.getpid) != os.getpid()


def test_failures_apart_reach_the_caller():
    with pytest.raises(np.linalg.LinAlgError, match="Singular"):
        apart.apart("Inverting", apart.LONG, np.linalg.inv, np.zeros((2, 2)))
    with pytest.raises(ValueError, match="Inverting ended early, with status 9.*memory"):
        apart.apart("Inverting", apart.LONG, os._exit, 9)


def test_an_interrupt_ends_the_work(monkeypatch):
    before, busy = set(psutil.Process().children()), []

    class Interrupting:
        def update(self):
            busy.extend(set(psutil.Process().children()) - before)
            raise KeyboardInterrupt

        def close(self):
            pass

    monkeypatch.setattr(progress, "make_bar", lambda *_: Interrupting())
    with pytest.raises(KeyboardInterrupt):
        apart.apart("Sleeping", apart.LONG, time.sleep, 600)
    assert [child.is_running() for child in busy] == [False]


COMPILING = """
import numba, pes_lab as pl
from pes_lab.support import progress

class Bar:
    stop = True
    def __init__(self, label, total, delay):
        print("open", label)
    def update(self):
        if Bar.stop:
            Bar.stop = False
            raise KeyboardInterrupt
    def close(self):
        print("close")

progress.make_bar, ff = Bar, pl.ForceField([1000])
numba.njit(lambda: 1)()
for _ in range(3):
    try:
        print(ff.potential([2]))
    except KeyboardInterrupt:
        print("stopped")
"""


def test_compiling_shows_progress_and_survives_an_interrupt(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", COMPILING], env=environment, text=True)
    bar = ["open Compiling for first use", "close"]
    assert output.splitlines() == [*bar, "stopped", *bar, "2000.0", "2000.0"]
