"""Time one lesson on one core, and then each of its live sliders, from new value to PNG."""

import contextlib
import io
import json
import os
import re
import sys
import time
from pathlib import Path
from unittest import mock

start = time.perf_counter()
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
sys.path.append(str(Path(__file__).parents[1]))


def measure(script):
    import lessons
    import numpy as np

    from pes_lab import views

    pictures, make = [], views.Picture.__init__

    def remember(picture, *arguments):
        make(picture, *arguments)
        pictures.append(picture)

    with (
        contextlib.redirect_stdout(io.StringIO()),
        mock.patch.object(views.Picture, "__init__", remember),
    ):
        _, panels = lessons.run(script)
    assert all(picture.png for picture in pictures)  # a notebook would have drawn them all
    figures = {"seconds": time.perf_counter() - start, "sliders": {}}
    # getrusage would report the parent's peak.
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    figures["megabytes"] = int(peak[1]) / 1024
    for control in (c for panel in panels for c in panel.controls.values()):
        if getattr(control, "continuous_update", False):
            usual, times = control.value, []
            for value in set(
                np.linspace(control.min, control.max, 7, dtype=type(control.min)).tolist()
            ):
                value = (control.min, value) if isinstance(usual, tuple) else value
                if value != usual:
                    before = time.perf_counter()
                    control.value = value
                    times.append(time.perf_counter() - before)
            control.value = usual
            figures["sliders"][control.description] = float(np.median(times))
    return figures


print(json.dumps(measure(sys.argv[1])))
