"""Set up yearclass in .venv if needed, then run it.

  python3 run.py [ARGS]          open the lessons in JupyterLab
  python3 run.py app [ARGS]      serve them with their code hidden, for a lecture
  python3 run.py analyse PATH    assess a stock; add --html FILE for a page of figures
  python3 run.py export DIR      write them to DIR as HTML; with --live, the sliders move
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
import re
import shutil
import signal
import subprocess
import sys
import venv
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
RECORD = VENV / "yearclass-install.json"
OURS = VENV / "made-by-run-py"
WINDOWS = os.name == "nt"

COMMANDS = {
    "app": [["-m", "yearclass", "app", "notebooks"]],
    # -P, or a folder named yearclass where the user stands could shadow the package.
    "analyse": [["-P", "-m", "yearclass", "analyse"]],
    "export": [["-m", "yearclass", "export"]],
    "test": [["-m", "pytest", "-n", "2", "--dist", "loadfile", "--no-loadscope-reorder"]],
    "report": [["-m", "yearclass", "report"]],
    "lint": [["-m", "ruff", "check"], ["-m", "ruff", "format", "--check"], ["-m", "mypy"]],
    "refresh": [["tools/refresh.py"]],
    "bench": [["tests/benchmarks/main.py"]],
}
EXTRAS = {"test": {"test"}, "bench": {"test"}, "lint": {"lint", "live"}}
_WHERE_IT_IS = "import jupyterlab, matplotlib, yearclass; print(yearclass.__file__)"


class SetupError(Exception):
    """Set-up cannot go on; the message says what to do."""


def venv_python() -> Path:
    if not WINDOWS:
        return VENV / "bin" / "python"
    return (
        VENV / "python.exe" if (VENV / "conda-meta").is_dir() else VENV / "Scripts" / "python.exe"
    )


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
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (ValueError, TypeError):
        return {"state": "started"}


def write_record(record: dict[str, str]) -> None:
    RECORD.write_text(json.dumps(record), encoding="utf-8")


def venv_output(*arguments: str) -> str | None:
    """None if it fails."""
    try:
        done = subprocess.run([venv_python(), *arguments], capture_output=True, text=True, cwd=ROOT)
    except OSError:
        return None
    return None if done.returncode else done.stdout


def succeeds(command: list[str]) -> bool:
    # In ROOT and with relative paths, because uv splits a constraints path at its spaces.
    return subprocess.call(command, cwd=ROOT, stdout=sys.stderr) == 0


def installers() -> Iterator[list[str]]:
    """uv, which is several times as fast, and then pip. Each is fetched only if it is needed."""
    python = str(venv_python())
    if uv := shutil.which("uv"):
        yield [uv, "pip", "install", "--python", python]
    if venv_output("-m", "pip", "--version") is None and venv_output("-m", "ensurepip") is None:
        if uv:
            return
        raise SetupError(
            "This Python cannot install pip. Install uv, or on Debian and Ubuntu the package "
            "python3-venv, and run the same command again."
        )
    pip = [python, "-m", "pip", "install", "--retries", "2"]
    if not uv and succeeds([*pip, "--quiet", "--only-binary", ":all:", "uv"]):
        # uv does not read pip's settings, and the user may have to go through a mirror.
        mirror = re.findall(r"\.index-url='(.+)'", venv_output("-m", "pip", "config", "list") or "")
        index = ["--default-index", mirror[0]] if mirror else []
        yield [python, "-m", "uv", "pip", "install", "--python", python, *index]
    yield pip


def install(extras: set[str], *, again: bool) -> bool:
    """Whether it worked. `again` replaces packages that may be half written."""
    project = f".[{','.join(sorted(extras))}]" if extras else "."
    # Without a wheel an installer would start to compile SciPy. odfpy has none, and needs none.
    wanted = ["--only-binary=:all:", "--no-binary=odfpy", "--no-binary=yearclass", "-e", project]
    for installer in installers():
        command = [*installer, *wanted, *["--force-reinstall"] * again]
        if succeeds([*command, "-c", "constraints.txt"]):
            return True
        say("The tested versions could not be installed. Trying the newest ones that fit.")
        if succeeds(command):
            say(
                "Installed other versions than the tested ones, which may have no wheel for this "
                "Python or this computer. The lessons should work, but last digits may differ."
            )
            return True
    return False


def make_venv() -> None:
    """Only a folder that this script made is ever cleared."""
    if VENV.exists() and not (OURS.exists() or (VENV.is_dir() and not any(VENV.iterdir()))):
        raise SetupError(
            f"{VENV} holds no working Python 3.11 or newer. It may be your own, so it was left as "
            "it is. Rename or delete it, and run the same command again."
        )
    say("Making .venv again, as its Python no longer runs." if OURS.exists() else "Making .venv.")
    venv.create(VENV, clear=True, symlinks=not WINDOWS)
    OURS.touch()


def set_up(extras: set[str]) -> None:
    if venv_output("-c", "import sys; sys.exit(sys.version_info < (3, 11))") is None:
        make_venv()
    record = read_record()
    installed = set(record.get("extras", "").split(",")) - {""}
    # A half-written package can look installed, and a moved .venv points at its old home.
    interrupted, moved = record.get("state") == "started", record.get("root") != str(ROOT)
    current = record.get("fingerprint") == fingerprint() and not moved
    if current and extras <= installed and not interrupted:
        return
    say("Installing what this command needs. This can take a minute.")
    write_record({**record, "state": "started"})
    if install(extras | installed, again=interrupted):
        names = ",".join(sorted(extras | installed))
        write_record({"root": str(ROOT), "fingerprint": fingerprint(), "extras": names})
        return
    write_record(record)  # installers download everything before they change anything
    if not (extras <= installed and str(ROOT) in (venv_output("-c", _WHERE_IT_IS) or "")):
        raise SetupError(
            "The install failed, and the installer's reasons are above. If you are offline, "
            "connect and run the same command again. What worked before still works."
        )
    say("The install failed, so this goes on with the packages that were already there.")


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
        set_up({"live"} if "--live" in arguments else EXTRAS.get(command, set()))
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
