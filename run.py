"""Set up yearclass in .venv if needed, then run it.

  python3 run.py [ARGS]          open the lessons in JupyterLab
  python3 run.py app [ARGS]      serve them with their code hidden, for a lecture
  python3 run.py analyse PATH    assess a stock; add --html FILE for a page of figures
  python3 run.py export DIR      write them to DIR as HTML
  python3 run.py test [ARGS]     run the tests (pytest)
  python3 run.py report [ARGS]   say which printed numbers reproduce
  python3 run.py lint            run ruff and mypy
  python3 run.py refresh [FILES] run the notebooks and store their outputs
  python3 run.py bench [PARTS]   measure speed, as ratios

ARGS go to the program that the command starts, as in: python3 run.py --port 9000
"""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
RECORD = VENV / "yearclass-install.json"
WINDOWS = os.name == "nt"

COMMANDS = {
    "app": [["-m", "yearclass", "app", "notebooks"]],
    # -P, or a folder named yearclass where the user stands could shadow the package.
    "analyse": [["-P", "-m", "yearclass", "analyse"]],
    "export": [["-m", "yearclass", "export"]],
    "test": [["-m", "pytest", "-n", "2", "--dist", "loadfile"]],
    "report": [["-m", "yearclass", "report"]],
    "lint": [["-m", "ruff", "check"], ["-m", "ruff", "format", "--check"], ["-m", "mypy"]],
    "refresh": [["tools/refresh.py"]],
    "bench": [["tests/benchmarks/main.py"]],
}


class SetupError(Exception):
    """Set-up cannot go on; the message says what to do."""


def venv_python() -> Path:
    return VENV / "Scripts" / "python.exe" if WINDOWS else VENV / "bin" / "python"


def fingerprint() -> str:
    """Hash all that decides what gets installed, and nothing else."""
    import tomllib  # not at the top: an old Python must get as far as the version check

    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    wanted = [
        settings["project"].get(key) for key in ("dependencies", "optional-dependencies", "scripts")
    ]
    pins = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = [line for line in pins if line.strip() and not line.startswith("#")]
    return hashlib.sha256(json.dumps([wanted, pins], sort_keys=True).encode()).hexdigest()


def read_record() -> dict[str, str]:
    """What the last install left: nothing for a .venv that the user made."""
    try:
        return dict(json.loads(RECORD.read_text(encoding="utf-8")))
    except FileNotFoundError:
        return {}
    except (ValueError, TypeError):
        return {"state": "started"}


def write_record(**fields: str) -> None:
    RECORD.write_text(json.dumps({"root": str(ROOT), **fields}), encoding="utf-8")


def venv_runs(*arguments: str) -> bool:
    try:
        return subprocess.run([venv_python(), *arguments], capture_output=True).returncode == 0
    except OSError:
        return False


def install(extras: str) -> None:
    python = str(venv_python())
    if uv := shutil.which("uv"):
        installer = [uv, "pip", "install", "--compile-bytecode", "--python", python]
    else:
        if not venv_runs("-m", "pip", "--version") and not venv_runs("-m", "ensurepip"):
            raise SetupError(
                "This Python cannot install pip. Install uv, or on Debian and Ubuntu the "
                "package python3-venv, and run the same command again."
            )
        installer = [python, "-m", "pip", "install"]
    # Relative paths, because uv splits a constraints path at its spaces.
    if subprocess.call(
        [*installer, "-c", "constraints.txt", "-e", f".[{extras}]"], cwd=ROOT, stdout=sys.stderr
    ):
        raise SetupError(
            "The install failed; the installer's message is above. Check the network "
            "connection and run the same command again."
        )


def set_up(extras: str) -> None:
    record = read_record()
    # A half-written package can look installed, and a moved .venv points at its old home.
    sound = (
        record.get("state") != "started"
        and record.get("root", str(ROOT)) == str(ROOT)
        and (VENV / "pyvenv.cfg").exists()
        and venv_runs("-c", "import sys; sys.exit(sys.version_info < (3, 11))")
    )
    installed = set(record.get("extras", "").split(","))
    if sound and record.get("fingerprint") == fingerprint() and set(extras.split(",")) <= installed:
        return
    if not sound:
        say("Rebuilding .venv, which is unfinished or moved." if VENV.exists() else "Making .venv.")
        venv.create(VENV, clear=True, symlinks=not WINDOWS)
    say("Installing yearclass and what it needs. This can take a minute or two.")
    write_record(state="started")
    install(extras)
    write_record(state="done", fingerprint=fingerprint(), extras=extras)


def run_in_venv(arguments: list[str]) -> int:
    environment = {
        **os.environ,
        "PATH": f"{venv_python().parent}{os.pathsep}{os.environ.get('PATH', '')}",
        "VIRTUAL_ENV": str(VENV),
        # Or a "python3" kernel that the user registered elsewhere would shadow ours.
        "JUPYTER_PREFER_ENV_PATH": "1",
    }
    (analyse,) = COMMANDS["analyse"]  # its paths start from where the user stands
    folder = None if arguments[: len(analyse)] == analyse else ROOT
    child = subprocess.Popen([venv_python(), *arguments], cwd=folder, env=environment)
    signal.signal(signal.SIGTERM, lambda *_: child.terminate())
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:
            continue  # the child got the same Ctrl-C, and Jupyter asks before it stops


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):
        say(f"yearclass needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
        say("Install a newer Python and run this file with it.")
        return 1
    command = arguments[0] if arguments else ""
    if command in ("-h", "--help"):
        print(__doc__)
        return 0
    is_file = any((folder / command).exists() for folder in (ROOT, ROOT / "notebooks"))
    if command.isalpha() and command not in COMMANDS and not is_file:
        say(f"There is no command {command!r}. Choose from: {', '.join(COMMANDS)}.")
        return 2
    try:
        set_up("test,lint" if command == "lint" else "test")
    except (SetupError, OSError) as error:
        say(f"Set-up stopped. {error}")
        return 1
    except KeyboardInterrupt:
        say("Set-up was interrupted. Run the same command again to finish it.")
        return 130
    if command in COMMANDS:
        statuses = [run_in_venv([*step, *arguments[1:]]) for step in COMMANDS[command]]
        return next((status for status in statuses if status), 0)
    return run_in_venv(["-m", "yearclass", "lab", "notebooks", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
