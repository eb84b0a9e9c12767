"""Set up yearclass in .venv if needed, then run it.

  python3 run.py [ARGS]          open the lessons in JupyterLab
  python3 run.py app [ARGS]      serve them with their code hidden
  python3 run.py analyse PATH    assess a stock; add --html FILE for a page of figures
  python3 run.py export DIR      write them to DIR as HTML; with --live, the sliders move
  python3 run.py test [ARGS]     run the tests (pytest); add -m "not slow" for the quick ones
  python3 run.py report [ARGS]   say which printed numbers reproduce
  python3 run.py lint            run ruff and mypy
  python3 run.py refresh [FILES] run the notebooks and store their outputs
  python3 run.py bench [PARTS]   measure speed, as ratios

ARGS go to the program that the command starts, as in: python3 run.py --port 9000
"""

from __future__ import annotations

import ast
import hashlib
import io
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

# pip's settings that uv can follow, and uv's flag for each. Those of the second kind hold lists.
UV_FLAGS = {"index-url": "--default-index", "cert": "--cert"}
UV_LIST_FLAGS = {
    "extra-index-url": "--extra-index-url",
    "find-links": "--find-links",
    "trusted-host": "--allow-insecure-host",
    "constraint": "--constraint",
}
# These change neither what is installed nor where it comes from.
OF_NO_CONCERN_TO_UV = {
    *("quiet", "verbose", "no-color", "progress-bar", "no-input", "root-user-action"),
    *("disable-pip-version-check", "no-python-version-warning", "no-warn-script-location"),
    *("timeout", "default-timeout", "retries", "cache-dir", "no-cache-dir"),
    *("config-file", "require-virtualenv", "break-system-packages"),
}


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


def output(python: str | Path, *arguments: str) -> str | None:
    """None if it fails."""
    # A pipe would be in Windows's code page, which cannot hold every path.
    encoding, errors = sys.getfilesystemencoding(), sys.getfilesystemencodeerrors()
    # A quiet pip does not list its settings.
    environment = {**os.environ, "PYTHONIOENCODING": f"{encoding}:{errors}", "PIP_QUIET": "0"}
    try:
        done = subprocess.run([python, *arguments], capture_output=True, cwd=ROOT, env=environment)
    except OSError:
        return None
    return None if done.returncode else os.fsdecode(done.stdout)


def venv_output(*arguments: str) -> str | None:
    return output(venv_python(), *arguments)


def succeeds(command: list[str]) -> bool:
    # In ROOT and with relative paths, because uv splits a constraints path at its spaces.
    return subprocess.call(command, cwd=ROOT, stdout=sys.stderr) == 0


def pip_settings(python: str | Path) -> dict[str, str | None]:
    """What `pip install` would obey, from its files and from PIP_* variables. None if in doubt."""
    listed = output(python, "-m", "pip", "config", "list") or ""
    settings: dict[str, str | None] = {}
    for section in ("global", "install", ":env:"):  # the later overrules the earlier
        found = re.findall(rf"^{section}\.([\w-]+)=(.+)", listed, re.MULTILINE)
        for name, quoted in found:
            # A new pip lists each file's value, and not in the order in which it ranks them.
            if any(other == name and text != quoted for other, text in found):
                settings[name] = None
            elif value := ast.literal_eval(quoted.strip()):
                settings[name] = value
    return settings


def as_uv_flags(settings: dict[str, str | None]) -> list[str] | None:
    """None if uv cannot follow one of pip's settings."""
    flags = []
    for name, value in settings.items():
        if name in OF_NO_CONCERN_TO_UV:
            continue
        if value is None:
            return None
        if name in UV_FLAGS:
            flags.append(f"{UV_FLAGS[name]}={os.path.expanduser(value)}")
        elif name in UV_LIST_FLAGS:
            flags += [f"{UV_LIST_FLAGS[name]}={os.path.expanduser(x)}" for x in value.split()]
        elif name == "no-index":
            if value.lower() not in ("0", "n", "no", "f", "false", "off"):
                flags.append("--no-index")
        else:
            return None
    if "extra-index-url" in settings:  # pip chooses among all indexes, and uv stops at the first
        flags.append("--index-strategy=unsafe-best-match")
    return flags


def uv_has_its_own_sources() -> bool:
    """Whether the user has told uv where to get packages."""
    if WINDOWS:
        homes = [os.environ.get("APPDATA", ""), os.environ.get("PROGRAMDATA", "")]
    else:
        homes = [os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config")]
        homes += [*(os.environ.get("XDG_CONFIG_DIRS") or "/etc/xdg").split(":"), "/etc"]
    files = [Path(home, "uv", "uv.toml") for home in homes]
    files += [folder / "uv.toml" for folder in (ROOT, *ROOT.parents)]
    if chosen := os.environ.get("UV_CONFIG_FILE"):
        files = [Path(chosen)]
    lines = [name[3:] for name, value in os.environ.items() if name.startswith("UV_") and value]
    for file in filter(os.path.isfile, files):
        lines += file.read_text(encoding="utf-8", errors="replace").splitlines()
    source = r"[\s\[]*((default.|extra.|no.)?index(.url)?|find.links|offline)\s*(=|\]|$)"
    return any(re.match(source, line, re.IGNORECASE) for line in lines)


def installers() -> Iterator[list[str]]:
    """uv, which is several times as fast, and then pip. Each is fetched only if it is needed."""
    python, uv = str(venv_python()), shutil.which("uv")
    uv_install = ["pip", "install", "--python", python]
    uv_is_set_up = uv_has_its_own_sources()
    if uv and uv_is_set_up:
        yield [uv, *uv_install]
    has_pip = bool(venv_output("-m", "pip", "--version") or venv_output("-m", "ensurepip"))
    # uv does not read pip's settings, and the user may have to go through a mirror.
    settings = pip_settings(python if has_pip else sys.executable)
    flags = as_uv_flags(settings)
    if uv and not uv_is_set_up and flags is not None:
        yield [uv, *uv_install, *flags]
    if not has_pip:
        if uv and (uv_is_set_up or flags is not None):
            return
        way_out = "Give uv your index, as it cannot follow pip's settings" if uv else "Install uv"
        raise SetupError(
            f"This Python cannot install pip. {way_out}, or on Debian and Ubuntu install the "
            "package python3-venv, and run the same command again."
        )
    pip = [python, "-m", "pip", "install", "--retries", settings.get("retries") or "2"]
    get_uv = [*pip, "--quiet", "--only-binary", ":all:", "uv"]
    if not uv and flags is not None and "--no-index" not in flags and succeeds(get_uv):
        yield [python, "-m", "uv", *uv_install, *flags]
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


def spell_our_path_in_ascii() -> None:
    """The installer notes our folder in UTF-8, and Python 3.11 reads the note in the code page."""
    for site_packages in ("Lib/site-packages", "lib/*/site-packages"):
        for note in VENV.glob(f"{site_packages}/*yearclass.pth"):
            if not (folder := note.read_bytes().strip()).isascii():
                line = f"import os, sys; sys.path.append(os.fsdecode({folder!r}))\n"
                note.unlink()  # uv may have linked it to its cache
                note.write_text(line, encoding="ascii")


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


def with_whole_path(arguments: list[str], flag: str) -> list[str]:
    """The command runs in the clone, but the user's file is where the user stands."""
    parts = [y for x in arguments for y in (x.split("=", 1) if x.startswith(f"{flag}=") else [x])]
    return [os.path.abspath(x) if parts[i - 1] == flag else x for i, x in enumerate(parts)]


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
        spell_our_path_in_ascii()
    except (SetupError, OSError) as error:
        say(f"Set-up stopped. {error}")
        return 1
    except KeyboardInterrupt:
        say("Set-up was interrupted. Run the same command again to finish it.")
        return 130
    if command == "report":
        arguments = with_whole_path(arguments, "--from")
    if command in COMMANDS:
        statuses = [run_in_venv([*step, *arguments[1:]]) for step in COMMANDS[command]]
        return next((status for status in statuses if status), 0)
    return run_in_venv(["-m", "yearclass", "lab", "notebooks", *arguments])


if __name__ == "__main__":
    # In an ASCII locale, neither the installers nor Jupyter can name a folder in another script.
    if sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        os.execve(sys.executable, [sys.executable, *sys.argv], {**os.environ, "PYTHONUTF8": "1"})
    if isinstance(sys.stderr, io.TextIOWrapper) and not sys.stderr.isatty():
        sys.stderr.reconfigure(encoding="utf-8", errors="backslashreplace")  # as yearclass does
    sys.exit(main(sys.argv[1:]))
