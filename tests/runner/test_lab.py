"""A copied notebook in a real JupyterLab: run it, move a slider, and see the answer change."""

import os
import secrets
import socket
import subprocess
import sys
import time

import pytest

from fatigue_lib.runner.notebooks import copy_starter
from fatigue_lib.studies.mcevily import Study

MINUTE = 60_000  # ms


def is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def lab(tmp_path):
    """Start JupyterLab on localhost, with a folder and settings of its own; yield a notebook's address."""
    copy_starter(tmp_path / "work")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    token = secrets.token_hex()
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | {name: str(tmp_path / name) for name in folders} | {"JUPYTER_TOKEN": token}
    flags = (
        f"--no-browser --allow-root --ip=127.0.0.1 --port={port} --ServerApp.port_retries=0 "
        "--expose-app-in-browser --LabApp.news_url=None --LabApp.extension_manager=readonly "
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
    )
    line = [sys.executable, "-m", "jupyterlab", *flags.split()]
    with subprocess.Popen(line, cwd=tmp_path / "work", env=environment) as server:
        try:
            while not is_listening(port):
                assert server.poll() is None
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}/lab/tree/mcevily.ipynb?token={token}"
        finally:
            server.terminate()


def test_a_slider_changes_the_answer(browser, lab, tmp_path):
    from playwright.sync_api import expect

    page = browser.new_page(viewport={"width": 1280, "height": 1400})
    page.goto(lab)
    page.get_by_text("| Idle").wait_for(timeout=MINUTE)
    page.set_default_timeout(3 * MINUTE)
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    outputs = page.evaluate(
        "jupyterapp.shell.currentWidget.model.toJSON().cells.map(cell => cell.outputs || [])"
    )
    assert [output for cell in outputs for output in cell if output["output_type"] != "display_data"] == []
    (place,) = (place for place, cell in enumerate(outputs) if "jupyter.widget-view" in str(cell))
    page.evaluate(f"jupyterapp.shell.currentWidget.content.scrollToItem({place})")

    panel, study = page.locator(".widget-vbox"), Study("S35C")
    cell = page.locator(".jp-Cell").filter(has=panel)
    answer, picture = cell.locator(".answer"), cell.locator("img")  # one of each, and no copy
    expect(answer).to_contain_text(study.answer().rows[0].value, timeout=MINUTE)
    before = picture.get_attribute("src")
    readout = panel.locator(".widget-readout").nth(list(study.sliders).index("a0"))
    readout.fill("300")
    readout.press("Enter")
    expect(answer).to_contain_text("300 µm", timeout=MINUTE)
    expect(answer).to_contain_text(Study("S35C", a0=300e-6).answer().rows[0].value)
    expect(picture).not_to_have_attribute("src", before)

    handle = panel.locator(".noUi-handle").nth(list(study.sliders).index("a0"))
    handle.hover()
    page.mouse.down()
    page.mouse.move(handle.bounding_box()["x"] - 40, handle.bounding_box()["y"], steps=4)
    page.mouse.up()
    expect(answer).not_to_contain_text("300 µm", timeout=MINUTE)
    page.screenshot(path=tmp_path / "lab.png")
    assert (tmp_path / "work/output/mcevily/tables/results.csv").exists()
