"""The widgets, in real JupyterLab in headless Chromium."""

import json
import os
import re
import shutil
import subprocess
import sys
import time

import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright

from crude_lessons import cli

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
pytestmark = pytest.mark.skipif(
    CHROMIUM is None and not os.environ.get("CI"),
    reason="needs chromium or google-chrome on the PATH",
)
expect.set_options(timeout=120_000)

SETTINGS = {
    "@jupyterlab/notebook-extension:tracker": {
        "windowingMode": "none"
    },  # keep every cell on the page
    "@jupyterlab/apputils-extension:notification": {"fetchNews": "false", "checkForUpdates": False},
}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """Hand out the lessons, serve them, and give a function that opens one and runs it."""
    home = tmp_path_factory.mktemp("jupyter")
    course = home / "course"
    cli.hand_out(course, solutions=False)
    cells = [
        "import crude_lessons as cl",
        "for _ in range(9):\n    cl.solve(cl.load_plant('example10'), slots=6, time_limit=600)",
        "print('kept', cl.last_result().status, 'next', "
        "round(cl.solve(cl.load_plant('lee1')).margin))",
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(
        nbformat.v4.new_notebook(
            cells=list(map(nbformat.v4.new_code_cell, cells)), metadata=kernel
        ),
        course / "stop.ipynb",
    )
    for key, values in SETTINGS.items():
        path = home / "config/lab/user-settings" / f"{key.replace(':', '/')}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    folders = {
        f"JUPYTER_{name.upper()}_DIR": str(home / name) for name in ("config", "runtime", "data")
    }
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        "--no-browser",
        "--allow-root",
        "--expose-app-in-browser",
        "--LabApp.extension_manager=readonly",
    ]
    with (home / "log").open("w") as log:
        server = subprocess.Popen(
            command,
            cwd=course,
            env=os.environ | folders | {"CRUDE_LESSONS_PROGRESS": "1"},
            stdout=log,
            stderr=log,
        )
    try:
        deadline = time.monotonic() + 120
        while not (
            found := re.search(
                r"(http://127\.0\.0\.1:\d+/lab)\?(token=\w+)", (home / "log").read_text()
            )
        ):
            assert server.poll() is None and time.monotonic() < deadline, (home / "log").read_text()
            time.sleep(0.2)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=CHROMIUM)

            def run(name):
                page = browser.new_page(viewport={"width": 1300, "height": 1000})
                page.goto(f"{found[1]}/tree/{name}?reset&{found[2]}")
                session = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session"
                page.wait_for_function(f"{session}?.kernel?.status === 'idle'", timeout=120_000)
                page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
                page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
                return page

            yield run
            browser.close()
    finally:
        server.terminate()
        server.wait(60)


def type_into(panel, label, value):
    box = panel.locator(".widget-slider", has_text=label).locator(".widget-readout")
    box.fill(str(value))
    box.press("Enter")


def test_moving_a_slider_redraws(lab):
    page = lab("01-the-refinery.ipynb")
    expect(page.get_by_text("Exercise 1.4 is not attempted")).to_be_visible()
    panel = page.locator(".jp-OutputArea-output", has_text="Running:")
    expect(panel).to_contain_text("Day 2. Running: c2 → d1, s1 → c1, s2 → c1.")
    before = panel.locator("img").get_attribute("src")
    panel.locator(".noUi-target").click()  # the middle of the track
    expect(panel).to_contain_text("Day 4. Running: c2 → d1, v1 → s1.")
    expect(panel.locator("img")).not_to_have_attribute("src", before)
    expect(panel.locator("img")).to_have_count(1)
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)


def test_moving_a_slider_solves_again(lab):
    page = lab("04-relaxation.ipynb")
    expect(page.get_by_text("Exercise 4.3 is not attempted")).to_be_visible()
    expect(page.locator(".progress")).to_have_count(0)
    panel = page.locator(".jp-OutputArea-output", has=page.locator(".widget-slider"))
    expect(panel).to_contain_text("margin 7975.00")
    type_into(panel, "slots", 2)
    expect(panel).to_contain_text("Not with this many slots")
    expect(panel.locator("img")).to_be_hidden()
    type_into(panel, "slots", 5)
    panel.locator("select").select_option("two_step")
    expect(panel).to_contain_text("two_step, 5 MOS slots")
    expect(panel.locator("img")).to_be_visible()


def test_the_stop_button_keeps_the_best_schedule(lab):
    page = lab("stop.ipynb")
    expect(page.get_by_text(re.compile(r"best\smargin\s\d+"))).to_be_visible()
    page.locator("[data-command='notebook:interrupt-kernel']").first.click()
    expect(page.locator(".jp-OutputArea-output", has_text="KeyboardInterrupt")).to_contain_text(
        "last_result()"
    )
    page.locator(".jp-Cell .cm-content").last.click()
    page.keyboard.press("Control+Enter")
    expect(page.get_by_text("kept feasible next 7975")).to_be_visible()
