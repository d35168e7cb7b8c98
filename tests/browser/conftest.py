"""Real JupyterLab, started by ``relbayes lab``, in the machine's own Chromium."""

import json
import os
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},  # Draw cells that are out of view.
}
PANEL = "window.jupyterapp?.shell.currentWidget"

OPEN = """async path => {
  await (await window.jupyterapp.commands.execute('docmanager:open', {path})).revealed;
}"""
CLOSE = """async () => {
  await window.jupyterapp.serviceManager.sessions.shutdownAll();
  for (const panel of [...window.jupyterapp.shell.widgets('main')]) panel.dispose();
}"""


@dataclass
class Lab:
    url: str
    token: str
    folder: Path
    page: object

    def run(self, notebook, seconds=600):
        """Open a notebook of the copy, run all its cells, wait for them, and give the page."""
        page = self.page
        page.evaluate(OPEN, notebook)
        kernel = f"{PANEL}?.sessionContext?.session?.kernel"
        connected = f"{kernel}?.connectionStatus === 'connected'"
        page.wait_for_function(connected, timeout=180_000, polling=100)
        page.evaluate(f"{kernel}.info")
        page.evaluate("window.finished = false")
        page.evaluate(
            "() => { window.jupyterapp.commands.execute('notebook:run-all-cells')"
            ".finally(() => { window.finished = true }) }"
        )
        page.wait_for_function("window.finished", timeout=1000 * seconds, polling=200)
        errors = page.locator('[data-mime-type="application/vnd.jupyter.stderr"]')
        assert errors.all_inner_texts() == []
        assert page.locator(".jupyter-widgets-error-widget").count() == 0
        return page


@pytest.fixture(scope="session")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("no Chromium on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield chromium
        chromium.close()


def new_page(browser):
    page = browser.new_page(viewport={"width": 1300, "height": 1000})
    page.set_default_timeout(120_000)
    return page


@pytest.fixture
def page(browser):
    with new_page(browser) as page:
        yield page


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """One server and one page for all its tests, since JupyterLab is slow to load."""
    if os.name != "posix":
        pytest.skip("on Windows, ending `relbayes lab` from outside leaves its server running")
    home = tmp_path_factory.mktemp("lab")
    for name, settings in SETTINGS.items():
        path = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(settings))
    private = ("JUPYTER_CONFIG", "JUPYTER_DATA", "JUPYTER_RUNTIME", "JUPYTERLAB_WORKSPACES")
    environment = os.environ | {f"{name}_DIR": str(home / name) for name in private}
    environment |= {"JUPYTERLAB_SETTINGS_DIR": str(home / "settings"), "IPYTHONDIR": str(home)}
    command = [sys.executable, "-m", "relbayes", "lab", str(home / "course"), "--no-browser"]
    command += ["--ip=127.0.0.1", "--port=0", "--allow-root", "--LabApp.expose_app_in_browser=True"]
    command += ["--LabApp.extension_manager=readonly"]  # The default one asks the network.
    with (home / "log").open("w") as log:
        process = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
    try:
        deadline = time.monotonic() + 180
        while "is running at" not in (home / "log").read_text():
            assert process.poll() is None, (home / "log").read_text()
            assert time.monotonic() < deadline, "JupyterLab did not start"
            time.sleep(0.3)
        about = json.loads(next((home / "JUPYTER_RUNTIME").glob("jpserver-*.json")).read_text())
        with new_page(browser) as page:
            page.goto(f"{about['url']}lab?token={about['token']}")
            page.wait_for_function("window.jupyterapp", polling=100)
            page.evaluate("window.jupyterapp.restored")
            yield Lab(about["url"], about["token"], home / "course", page)
    finally:
        process.terminate()
        process.wait(60)


@pytest.fixture
def lab(server):
    yield server
    server.page.evaluate(CLOSE)
