"""JupyterLab or Voilà on loopback, and a Chromium page that drives it."""

import json
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

PATIENCE = 120_000  # ms
SETTINGS = {
    # Ask no news server for anything.
    "@jupyterlab/apputils-extension:notification": {"fetchNews": "false", "checkForUpdates": False},
}


@contextmanager
def serve(folder, command="lab"):
    """Run `yearclass lab` or `yearclass app` in `folder`; yield its url, token and root_dir."""
    for name, values in SETTINGS.items():
        package, plugin = name.split(":")
        path = folder / "settings" / package / f"{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    private = {
        "JUPYTER_CONFIG_DIR": "config",
        "JUPYTER_DATA_DIR": "data",
        "JUPYTER_RUNTIME_DIR": "runtime",
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
        "IPYTHONDIR": "ipython",
    }
    environment = os.environ | {name: str(folder / part) for name, part in private.items()}
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        extra = ["--no-browser", f"--port={probe.getsockname()[1]}"]
    if command == "lab":
        extra += ["--LabApp.expose_app_in_browser=True", "--LabApp.extension_manager=readonly"]
    with open(folder / "server.log", "w") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", "yearclass", command, folder / "notebooks", *extra],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
    try:
        yield _wait_for(server, folder)
    finally:
        server.terminate()
        try:
            server.wait(60)
        finally:
            server.kill()  # a server that hangs must not outlive the test


def _is_listening(host, port):
    with socket.socket() as probe:
        return probe.connect_ex((host, port)) == 0


def _wait_for(server, folder):
    for _ in range(600):
        log = (folder / "server.log").read_text().partition("is running at")[2]
        found = re.search(r"(http://([^:]+):(\d+)/)\S*token=(\w+)\s", log)
        if found and _is_listening(found[2], int(found[3])):  # it says so a moment too soon
            names = ("url", "hostname", "port", "token")
            return dict(zip(names, found.groups(), strict=True), root_dir=folder / "notebooks")
        if server.poll() is not None:
            break
        time.sleep(0.1)
    raise RuntimeError(f"The server did not start:\n{(folder / 'server.log').read_text()}")


@contextmanager
def browser_page(executable):
    with sync_playwright() as playwright:
        # Without a graphics card, Chromium would emulate one, which is slower.
        browser = playwright.chromium.launch(executable_path=executable, args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1400, "height": 1000})
        page.set_default_timeout(PATIENCE)
        expect.set_options(timeout=PATIENCE)
        try:
            yield page
        finally:
            browser.close()


def open_notebook(page, server, name):
    page.goto(f"{server['url']}lab/tree/{name}?reset&token={server['token']}")
    page.wait_for_function(
        """() => window.jupyterapp?.shell.currentWidget?.sessionContext
                 ?.session?.kernel?.status === 'idle'"""
    )


def command(page, name):
    page.evaluate("name => window.jupyterapp.commands.execute(name).then(() => null)", name)


def changing_picture(explorer, action):
    image = explorer.locator("img").element_handle()
    image.evaluate("image => { image.oldSource = image.src }")
    action()
    explorer.page.wait_for_function("image => image.src !== image.oldSource", arg=image)


def there_and_back(handle):
    """Two keys, of which the first can move this slider."""
    now, most = (float(handle.get_attribute(f"aria-value{name}")) for name in ("now", "max"))
    return ["ArrowLeft", "ArrowRight"] if now == most else ["ArrowRight", "ArrowLeft"]
