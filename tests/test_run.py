"""run.py, with real virtual environments and a stand-in for the slow install."""

import shutil
import subprocess
from types import SimpleNamespace

import pytest

import run


@pytest.fixture
def project(tmp_path, monkeypatch):
    root = tmp_path / "a folder with spaces"
    root.mkdir()
    for name in ("pyproject.toml", "constraints.txt"):
        shutil.copy(run.ROOT / name, root)
    monkeypatch.setattr(run, "ROOT", root)
    monkeypatch.setattr(run, "VENV", root / ".venv")
    monkeypatch.setattr(run, "RECORD", root / ".venv" / run.RECORD.name)
    return root


@pytest.fixture
def installs(project, monkeypatch):
    calls = []
    monkeypatch.setattr(run, "install", calls.append)
    return calls


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def test_it_installs_again_only_when_dependencies_change(project, installs):
    run.set_up("test")
    (run.VENV / "mine").touch()
    edit(project / "pyproject.toml", "line-length = 100", "line-length = 99")
    run.set_up("test")
    assert len(installs) == 1
    edit(project / "pyproject.toml", '"numpy>=', '"tqdm", "numpy>=')
    run.set_up("test")
    edit(project / "constraints.txt", "numpy==", "numpy==1")
    run.set_up("test")
    run.set_up("test,lint")
    run.set_up("test")
    assert installs == ["test", "test", "test", "test,lint"]
    assert (run.VENV / "mine").exists()


def test_it_recovers_from_an_interrupted_install(project, monkeypatch, capsys):
    def interrupted(extras):
        (run.VENV / "half a package").touch()
        raise KeyboardInterrupt

    monkeypatch.setattr(run, "install", interrupted)
    assert run.main(["test"]) == 130
    assert "Run the same command again" in capsys.readouterr().err
    calls = []
    monkeypatch.setattr(run, "install", calls.append)
    run.set_up("test")
    assert calls == ["test"] and not (run.VENV / "half a package").exists()


@pytest.mark.parametrize(
    "damage",
    [
        lambda: run.venv_python().unlink(),
        lambda: run.RECORD.write_text('{"sta'),
        lambda: edit(run.RECORD, "a folder with spaces", "its old home"),
    ],
)
def test_it_rebuilds_a_damaged_or_moved_environment(installs, damage):
    run.set_up("test")
    damage()
    run.set_up("test")
    assert len(installs) == 2 and run.venv_runs("-c", "pass")


@pytest.mark.parametrize("uv, start", [("/bin/uv", ["/bin/uv", "pip"]), (None, ["-m", "pip"])])
def test_it_uses_uv_where_present_and_reports_a_failure(project, monkeypatch, uv, start):
    commands = []
    monkeypatch.setattr(shutil, "which", lambda name: uv)
    monkeypatch.setattr(run, "venv_runs", lambda *arguments: True)
    monkeypatch.setattr(subprocess, "call", lambda command, **_: commands.append(command) or 1)
    with pytest.raises(run.SetupError, match="run the same command again"):
        run.install("test")
    assert set(start) <= set(commands[0][:3]) and "constraints.txt" in commands[0]


def test_further_arguments_and_the_exit_status_are_passed_on(installs, monkeypatch):
    started = []
    monkeypatch.setattr(run, "run_in_venv", lambda arguments: started.append(arguments) or 3)
    assert run.main(["test", "-k", "two words"]) == 3
    run.main(["--port", "9000"])
    tests, lab = started
    assert tests[:2] == ["-m", "pytest"] and tests[-2:] == ["-k", "two words"]
    assert lab == ["-m", "yearclass", "lab", "notebooks", "--port", "9000"]


def test_analyse_runs_where_the_user_stands(project, monkeypatch):
    folders = []

    def start(command, cwd, env):
        folders.append(cwd)
        return SimpleNamespace(wait=lambda: 0)

    monkeypatch.setattr(run, "set_up", lambda extras: None)
    monkeypatch.setattr(run.signal, "signal", lambda *_: None)
    monkeypatch.setattr(subprocess, "Popen", start)
    assert run.main(["analyse", "cod"]) == run.main(["test"]) == 0 and folders == [None, project]


def test_a_mistyped_command_installs_nothing(installs, capsys):
    assert run.main(["tset"]) == 2
    assert "Choose from: app" in capsys.readouterr().err and not installs


def test_the_windows_interpreter_is_under_scripts(monkeypatch):
    monkeypatch.setattr(run, "WINDOWS", True)
    assert run.venv_python().parts[-2:] == ("Scripts", "python.exe")
