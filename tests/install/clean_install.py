"""Install yearclass as a teacher would, outside the checkout, and run every notebook there.

It downloads packages and takes minutes, so .ci/run calls it and the test command does not.
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def check(folder):
    venv.create(folder / "env", with_pip=True)
    scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    environment = {name: x for name, x in os.environ.items() if not name.startswith("PYTHON")}
    environment |= {
        "PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}",
        "JUPYTER_PREFER_ENV_PATH": "1",
    }

    def run(program, *arguments):
        done = subprocess.run(
            [scripts / program, *arguments],
            cwd=folder,
            env=environment,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        if done.returncode:
            sys.exit(f"{program} {arguments} failed:\n{done.stdout}\n{done.stderr}")
        return done.stdout

    def hand_out(name):
        run("yearclass", "lab", name, "--copy-only")
        files = (path for path in (folder / name).rglob("*") if path.is_file())
        return {path.relative_to(folder / name): path.read_bytes() for path in files}

    run("pip", "wheel", "--no-deps", "--wheel-dir", ".", ROOT)
    run("pip", "install", "--constraint", ROOT / "constraints.txt", *folder.glob("*.whl"))
    assert str(ROOT) not in run("python", "-c", "import yearclass; print(yearclass.__file__)")
    (wheel,) = folder.glob("*.whl")
    assert run("yearclass", "--version").split() == wheel.name.split("-")[:2]
    from_wheel = hand_out("from-wheel")
    notebooks = sorted((folder / "from-wheel").rglob("*.ipynb"))
    shipped = [*ROOT.glob("notebooks/[0-9]*.ipynb"), *ROOT.glob("notebooks/worksheets/*.ipynb")]
    assert [path.relative_to(folder / "from-wheel") for path in notebooks] == sorted(
        path.relative_to(ROOT / "notebooks") for path in shipped
    )
    assert Path("equations/jones.py") in from_wheel
    offline = [path for path in notebooks if '"download": true' not in path.read_text("utf-8")]
    run("jupyter-execute", *offline)
    print(f"From the wheel: the {len(offline)} notebooks that need no download ran.")

    run("pip", "install", "--force-reinstall", "--no-deps", f"git+{ROOT.as_uri()}")
    assert hand_out("from-git") == from_wheel, "The last commit and the working tree differ."
    run("jupyter-execute", folder / "from-git" / notebooks[0].name)
    run("yearclass", "report", "--html", "report.html")
    run("yearclass", "export", "pages")
    assert (folder / "pages" / "equations-jones.html").is_file()
    print("From a git URL: the same lessons, a report and an export.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        check(Path(temporary))
