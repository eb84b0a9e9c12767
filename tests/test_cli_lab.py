"""The server that `yearclass lab` starts."""

import json
import time
from contextlib import suppress
from http.client import HTTPConnection

from nbformat.v4 import new_code_cell, new_notebook, new_output

import lab
from yearclass.notebook_saving import WIDGET_VIEW

SETTINGS = """
def sign(model, **_):
    model["content"]["metadata"]["signed"] = True

c.FileContentsManager.pre_save_hook = sign
"""


def test_a_users_own_save_hook_runs_as_well_as_ours(tmp_path):
    (tmp_path / "config").mkdir()
    (tmp_path / "config" / "jupyter_server_config.py").write_text(SETTINGS)
    shown = new_output("display_data", {"text/plain": "Explorer: a", WIDGET_VIEW: {}})
    notebook = new_notebook(cells=[new_code_cell(outputs=[shown])])
    with lab.serve(tmp_path) as server:
        connection = HTTPConnection("127.0.0.1", int(server["port"]))
        for _ in range(100):  # it prints its address a moment before it listens
            with suppress(ConnectionRefusedError):
                connection.connect()
                break
            time.sleep(0.1)
        body = json.dumps({"type": "notebook", "content": notebook})
        connection.request("PUT", f"/api/contents/a.ipynb?token={server['token']}", body)
        with connection.getresponse() as response:
            assert response.status == 201
        connection.close()
    saved = json.loads((server["root_dir"] / "a.ipynb").read_text(encoding="utf-8"))
    assert saved["metadata"] == {"signed": True}
    assert list(saved["cells"][0]["outputs"][0]["data"]) == ["text/plain"]
