"""Every lesson in a real browser. Set SCREENSHOTS to a folder to keep pictures in both themes."""

import json
import os
from pathlib import Path

import lessons
import nbformat
import pytest
from playwright.sync_api import expect

expect.set_options(timeout=240_000)


def run_all(page, server, script):
    address, token = server
    lesson = nbformat.read(script.with_suffix(".ipynb"), as_version=4)
    page.goto(f"{address}/lab/workspaces/w{script.name[:2]}/tree/{script.stem}.ipynb?token={token}")
    page.get_by_text("| Idle").wait_for()
    page.get_by_role("menuitem", name="Edit", exact=True).click()
    page.get_by_text("Clear Outputs of All Cells").click()
    expect(page.locator(".jp-OutputArea-child")).to_have_count(0)
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.get_by_text("Run All Cells", exact=True).click()
    count = sum(cell.cell_type == "code" for cell in lesson.cells)
    errors = page.locator("[data-mime-type='application/vnd.jupyter.stderr'], .jp-RenderedError")
    expect(
        page.locator(".jp-InputPrompt", has_text=f"[{count}]:").or_(errors).first
    ).to_be_attached()
    assert errors.all_inner_texts() == []
    return lesson


def keep_pictures(page, name):
    if folder := os.environ.get("SCREENSHOTS"):
        height = page.locator(".jp-WindowedPanel-outer").evaluate("node => node.scrollHeight")
        page.set_viewport_size({"width": 1366, "height": height + 200})
        for theme in ("light", "dark"):
            page.emulate_media(color_scheme=theme)
            page.wait_for_timeout(2000)
            page.screenshot(path=Path(folder) / f"{name}-{theme}.png")
        page.set_viewport_size({"width": 1366, "height": 768})


def move(control):
    """Use a control as a reader would: drag a slider's handle, or pick a menu's next entry."""
    control.scroll_into_view_if_needed()
    if control.locator("select").count():
        menu = control.locator("select")
        menu.select_option(index=menu.evaluate("m => (m.selectedIndex + 1) % m.length"))
        return
    track = control.locator(".noUi-base").bounding_box()
    handle = control.locator(".noUi-handle").last.bounding_box()
    x, y = handle["x"] + handle["width"] / 2, handle["y"] + handle["height"] / 2
    leftwards = x > track["x"] + 0.3 * track["width"]
    control.page.mouse.move(x, y)
    control.page.mouse.down()
    control.page.mouse.move(x + (-0.3 if leftwards else 0.3) * track["width"], y, steps=2)
    control.page.mouse.up()


def pixels(image):
    expect(image).to_have_js_property("complete", True)
    return image.evaluate(
        """image => {
            const canvas = document.createElement("canvas");
            [canvas.width, canvas.height] = [image.naturalWidth, image.naturalHeight];
            canvas.getContext("2d").drawImage(image, 0, 0);
            return canvas.toDataURL();
        }"""
    )


@pytest.mark.parametrize("script", lessons.SCRIPTS[:10], ids=lambda path: path.stem)
def test_a_lesson(page, server, script):
    lesson = run_all(page, server, script)
    panels = page.locator(".pes-panel")
    expect(panels).to_have_count(sum("controls.explore(" in cell.source for cell in lesson.cells))
    solutions = sum("solution" in cell.metadata.get("tags", ()) for cell in lesson.cells)
    expect(page.locator(".jp-InputPlaceholder")).to_have_count(solutions)
    expect(page.locator(".jp-MarkdownOutput", has_text="$")).to_have_count(0)
    expect(
        page.locator("mjx-merror, .jp-RenderedHTML img:not([alt]), .jupyter-widgets-error-widget")
    ).to_have_count(0)
    keep_pictures(page, script.stem)
    for panel in panels.all():
        image = panel.locator("img")
        controls = panel.locator(".widget-slider, .widget-dropdown").all()
        assert controls
        assert panel.locator(".pes-alt").get_attribute("aria-label")
        for control in reversed(controls):
            before, source = pixels(image), image.get_attribute("src")
            move(control)
            expect(image).not_to_have_attribute("src", source)
            page.get_by_text("| Idle").wait_for()
            expect(panel.locator(".pes-working")).to_have_count(0)
            assert panel.locator(".pes-error").all_inner_texts() == []
            assert pixels(image) != before, control.inner_text()


def test_a_long_solve_shows_progress_and_can_be_stopped(page, server):
    run_all(page, server, lessons.SCRIPTS[10])
    panel = page.locator(".pes-panel")
    panel.locator("select").select_option("ketene")
    expect(panel.locator("table")).to_contain_text("ketene")
    for readout, value in zip(panel.locator(".widget-readout").all(), ("10", "1500"), strict=True):
        readout.fill(value)
        readout.press("Enter")
    panel.get_by_label("initial state").fill(
        "2v1"
    )  # far more than a second of work, on any machine
    panel.get_by_role("button", name="Compute spectrum").click()
    expect(panel.locator(".pes-status")).to_contain_text("Press ■")
    page.locator("[data-command='notebook:interrupt-kernel']").click()
    expect(panel.locator(".pes-status")).to_contain_text("Stopped")
    panel.locator("select").select_option("water")
    expect(panel.locator("table")).to_contain_text("water")


def test_uploads(page, server):
    run_all(page, server, lessons.SCRIPTS[10])
    panel = page.locator(".pes-panel")

    def upload(name, content):
        with page.expect_file_chooser() as chooser:
            panel.get_by_role("button", name="Upload").click()
        chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})

    upload("bad.txt", b"1 3000\n1 2 2 400\n")
    expect(panel.locator(".pes-error")).to_contain_text("bad.txt")
    expect(panel.locator("table")).to_have_count(0)
    padding = ("# " + "x" * 98 + "\r\n") * 60_000  # past Jupyter's usual limit of 10 MB
    upload("good.csv", (padding + "1;;;3000\r\n2;;;500\r\n1;2;2;400,0\r\n").encode("utf-16"))
    expect(panel.locator("table")).to_contain_text("2343.8")
    expect(panel.locator(".pes-error")).to_have_count(0)
    panel.get_by_role("button", name="Compute spectrum").click()
    expect(panel.locator("img:visible")).to_have_count(2)
    with page.expect_download() as download:
        panel.get_by_role("link", name="verdict").click()
    assert json.loads(download.value.path().read_text())["saddle"]["energy"] == pytest.approx(
        2343.75
    )
    keep_pictures(page, lessons.SCRIPTS[10].stem)

    panel.locator("textarea").fill("1 1000\n1 1 1 200")
    panel.get_by_role("button", name="Read").click()
    expect(panel.locator("table")).to_contain_text("16666.7")
    panel.get_by_role("checkbox").check()
    expect(panel.locator("table")).to_contain_text("463.0")
    panel.locator("input[type=number]").fill("2000")
    panel.locator("input[type=number]").press("Tab")
    expect(panel.locator("table")).to_contain_text("none found")
