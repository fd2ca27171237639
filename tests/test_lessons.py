import re
import runpy
import subprocess
import sys

import jupytext
import lessons
import nbformat
import pytest
from helpers import ROOT
from nbclient import NotebookClient

import pes_lab as pl
from pes_lab import views

each_lesson = pytest.mark.parametrize("script", lessons.SCRIPTS, ids=lambda path: path.stem)


def notebook(script):
    return nbformat.read(script.with_suffix(".ipynb"), as_version=4)


def test_every_notebook_has_its_script():
    assert [
        path.with_suffix(".py") for path in sorted(ROOT.glob("notebooks/*.ipynb"))
    ] == lessons.SCRIPTS
    assert [int(script.name[:2]) for script in lessons.SCRIPTS] == list(range(11))


@each_lesson
def test_the_pair_is_in_step_and_executed(script):
    def content(cells):
        return [(cell.cell_type, cell.source, cell.metadata.get("tags")) for cell in cells]

    lesson = notebook(script)
    assert content(lesson.cells) == content(jupytext.read(script).cells), "run: make notebooks"
    code = [cell for cell in lesson.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert "widgets" not in lesson.metadata
    assert "assert " in code[-1].source
    outputs = [output for cell in code for output in cell.outputs]
    assert not [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]
    figures = [o for o in outputs if "image/png" in o.get("data", {})]
    assert figures
    assert all(len(o.metadata["image/png"]["alt"]) > 20 for o in figures)
    solutions = [cell for cell in code if "solution" in cell.metadata.get("tags", ())]
    assert len(solutions) >= 2 or script.name.startswith("00")
    assert all(cell.metadata.jupyter.source_hidden for cell in solutions)
    for target in re.findall(r"\]\((\w+\.ipynb)\)", script.read_text(encoding="utf-8")):
        assert (script.parent / target).exists()


def outputs_of_a_slow_job(setup):
    """What a real kernel shows, after `setup`, for a job that outlasts the bar's patience."""
    job = "from pes_lab.support import progress\nprogress.PATIENCE = 0\n"
    job += "for _ in progress.track(range(3), 'Counting'): pass"
    page = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, (setup, job))))
    NotebookClient(page, kernel_name="python3").execute()
    return [output for cell in page.cells for output in cell.outputs]


@each_lesson
def test_progress_leaves_no_text_for_nbval_to_compare(script):
    setup = next(cell.source for cell in notebook(script).cells if cell.cell_type == "code")
    shown = [list(output.get("data", ["a stream"])) for output in outputs_of_a_slow_job(setup)]
    assert shown == [["application/vnd.jupyter.widget-view+json"]]


def test_progress_is_text_in_a_kernel_without_widgets():
    setup = "import sys\nsys.modules['ipywidgets'] = None\nfrom pes_lab import views"
    assert "Counting" in "".join(output.text for output in outputs_of_a_slow_job(setup))


def fits_its_frame(picture):
    assert picture.png
    figure = picture.figure
    texts = [*figure.legends, *(t for ax in figure.axes for t in (ax.title, ax.yaxis.label))]
    boxes = [text.get_window_extent() for text in texts]
    return all(box.x0 >= 0 and box.x1 <= figure.bbox.x1 for box in boxes if box.width)


@pytest.mark.parametrize("script", lessons.SCRIPTS[1:10], ids=lambda path: path.stem)
def test_every_control_at_its_extremes(script):
    _, panels = lessons.run(script)
    assert panels
    for panel in panels:
        usual = {name: control.value for name, control in panel.controls.items()}
        ends = {name: lessons.extremes(control) for name, control in panel.controls.items()}
        for name, values in ends.items():
            # Each initial state is a solve of its own, so those are tried in a small basis.
            others = usual | ({"tiers": 2} if name == "initial" else {})
            pictures = [panel.draw(**others | {name: value}) for value in values]
            assert all(map(fits_its_frame, pictures)), name
            assert pictures[0].png != pictures[-1].png, name
        for end in (0, -1):
            assert fits_its_frame(
                panel.draw(**{name: values[end] for name, values in ends.items()})
            )


def test_the_last_lesson_at_its_extremes():
    convergence = lessons.run(lessons.SCRIPTS[10])[0]["convergence"]
    for ff, tiers, cap in [
        (pl.ForceField([900]), 1, 100),
        (pl.load("water"), 10, 1500),
        (pl.load("ethylene"), 1, 100),
    ]:
        verdict, initial = pl.check(ff), (1,) + (0,) * (len(ff.omega) - 1)
        assert fits_its_frame(views.verdict_picture(verdict))
        assert fits_its_frame(convergence(verdict, initial, tiers, cap))


def test_nbval_notices_one_changed_constant(tmp_path):
    lesson = notebook(lessons.SCRIPTS[2])
    lesson.cells = [cell for cell in lesson.cells if cell.cell_type == "code"][:2]
    outcomes = []
    for change in (0.0, 0.05):
        water = pl.load("water")
        pl.save(
            water.replace(phi={**water.phi, (0, 0, 0): water.phi[0, 0, 0] + change}),
            tmp_path / "w.json",
        )
        lesson.cells[1].source = lesson.cells[1].source.replace('load("water")', 'load("w.json")')
        nbformat.write(lesson, tmp_path / "lesson.ipynb")
        options = [
            "--nbval",
            "--nbval-current-env",
            "--nbval-sanitize-with",
            ROOT / "tests" / "nbval.cfg",
        ]
        command = [sys.executable, "-m", "pytest", *options, "lesson.ipynb"]
        outcomes.append(subprocess.run(command, cwd=tmp_path, capture_output=True).returncode)
    assert outcomes == [0, 1]


def test_handouts(tmp_path):
    runpy.run_path(str(ROOT / "docs" / "tools" / "handouts.py"))["write_handouts"](tmp_path)
    index = (tmp_path / "html" / "index.html").read_text(encoding="utf-8")
    for script in lessons.SCRIPTS:
        page = (tmp_path / "html" / f"{script.stem}.html").read_text(encoding="utf-8")
        student = (tmp_path / "notebooks" / f"{script.stem}.ipynb").read_text(encoding="utf-8")
        figures = sum(
            "image/png" in o.get("data", {})
            for c in notebook(script).cells
            for o in c.get("outputs", ())
        )
        assert f'href="{script.stem}.html"' in index
        assert page.count("<img alt=") == figures
        assert "# Solution" not in page + student
        assert "$" not in page
        assert not re.search(r"<m[io]>\\\w", page)  # a command that did not become MathML
        assert all(
            (tmp_path / "html" / link).exists() for link in re.findall(r'href="([^"#]+)"', page)
        )
    # No later cell may need a name that only a solution defines.
    command = [
        sys.executable,
        "-m",
        "ruff",
        "check",
        "--isolated",
        "--no-cache",
        "--select",
        "F821",
        tmp_path,
    ]
    assert subprocess.run(command).returncode == 0
