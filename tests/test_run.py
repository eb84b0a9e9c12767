"""run.py, with real virtual environments and a stand-in for the slow install."""

import os
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest

import run


@pytest.fixture
def project(tmp_path, monkeypatch):
    root = tmp_path / "a folder with spaces" / "рыба 鱼"
    root.mkdir(parents=True)
    for name in ("pyproject.toml", "constraints.txt"):
        shutil.copy(run.ROOT / name, root)
    monkeypatch.setattr(run, "ROOT", root)
    monkeypatch.setattr(run, "VENV", root / ".venv")
    monkeypatch.setattr(run, "RECORD", root / ".venv" / run.RECORD.name)
    monkeypatch.setattr(run, "OURS", root / ".venv" / run.OURS.name)
    return root


@pytest.fixture
def installs(project, monkeypatch):
    calls = []

    def install(extras, again):
        calls.append(",".join(sorted(extras)) + " again" * again)
        return True

    monkeypatch.setattr(run, "install", install)
    return calls


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def offline(monkeypatch):
    monkeypatch.setattr(run, "install", lambda extras, again: False)


def test_it_installs_only_what_a_command_needs_and_only_once(project, installs, monkeypatch):
    monkeypatch.setattr(run, "run_in_venv", lambda arguments: 0)
    for arguments in ([], ["report"], ["export", "a"], ["export", "a", "--live"], ["test"], []):
        run.main(arguments)
    edit(project / "pyproject.toml", "line-length = 100", "line-length = 99")
    run.main([])
    assert installs == ["", "live", "live,test"]
    (run.VENV / "mine").touch()
    edit(project / "pyproject.toml", '"numpy>=', '"tqdm", "numpy>=')
    run.main([])
    edit(project / "constraints.txt", "numpy==", "numpy==1")
    run.main([])
    assert len(installs) == 5 and (run.VENV / "mine").exists()


def test_a_failed_install_leaves_what_worked(project, installs, monkeypatch, capsys):
    run.set_up(set())
    (run.VENV / "mine").touch()
    offline(monkeypatch)
    assert run.main(["lint"]) == 1 and "still works" in capsys.readouterr().err
    run.set_up(set())
    assert (run.VENV / "mine").exists() and not capsys.readouterr().err


def test_offline_after_an_update_it_goes_on_if_the_old_packages_work(
    project, installs, monkeypatch
):
    run.set_up(set())
    offline(monkeypatch)
    edit(project / "constraints.txt", "numpy==", "numpy==1")
    with pytest.raises(run.SetupError):
        run.set_up(set())
    monkeypatch.setattr(run, "_WHERE_IT_IS", f"print({str(project)!a})")
    run.set_up(set())


def test_after_an_interrupt_every_package_is_installed_again(
    project, installs, monkeypatch, capsys
):
    def interrupted(extras, again):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(run, "install", interrupted)
        assert run.main(["test"]) == 130
    assert "Run the same command again" in capsys.readouterr().err
    run.set_up({"test"})
    run.set_up({"test"})
    assert installs == ["test again"]


@pytest.mark.parametrize(
    "damage, kept",
    [
        (lambda: run.venv_python().unlink(), False),
        (lambda: run.RECORD.write_text('{"sta'), True),
        (lambda: edit(run.RECORD, "a folder with spaces", "its old home"), True),
    ],
)
def test_it_mends_a_damaged_or_moved_environment_of_its_own(installs, damage, kept):
    run.set_up(set())
    (run.VENV / "mine").touch()
    damage()
    run.set_up(set())
    assert len(installs) == 2 and run.venv_output("-c", "print(1)") == "1\n"
    assert (run.VENV / "mine").exists() == kept


def test_it_never_clears_a_folder_that_it_did_not_make(installs):
    (run.VENV / "conda-meta").mkdir(parents=True)
    with pytest.raises(run.SetupError, match="left as it is"):
        run.set_up(set())
    run.venv_python().parent.mkdir()
    run.venv_python().symlink_to(sys.executable)  # a conda environment has no pyvenv.cfg
    run.set_up(set())
    run.venv_python().unlink()
    with pytest.raises(run.SetupError, match="left as it is"):
        run.set_up(set())
    assert installs == [""] and (run.VENV / "conda-meta").is_dir()


@pytest.fixture
def configure(project, tmp_path, monkeypatch):
    """Replace this machine's settings for pip and uv. The real pip reads the new ones."""
    for name in [name for name in os.environ if name.startswith(("PIP_", "UV_"))]:
        monkeypatch.delenv(name)
    for name in ("HOME", "XDG_CONFIG_HOME", "XDG_CONFIG_DIRS", "APPDATA", "PROGRAMDATA"):
        monkeypatch.setenv(name, str(tmp_path))

    def write(pip="", uv="", **variables):
        (tmp_path / "pip.conf").write_text(pip, encoding="utf-8")
        (tmp_path / "uv").mkdir()
        (tmp_path / "uv" / "uv.toml").write_text(uv, encoding="utf-8")
        for name, value in {"PIP_CONFIG_FILE": str(tmp_path / "pip.conf"), **variables}.items():
            monkeypatch.setenv(name, value)

    return write


def test_pips_settings_are_read_as_pip_install_ranks_them(configure):
    configure(
        "[global]\nquiet = 2\nindex-url = file:///general\ncert = first.pem\n"
        "[install]\nindex_url = file:///mirror\nfind-links =\n  one\n  C:\\two\n"
        "[download]\nindex-url = file:///other\n",
        PIP_CERT="Jo's own.pem",
    )
    settings = run.pip_settings(getattr(sys, "_base_executable", sys.executable))
    assert sorted(run.as_uv_flags(settings)) == [
        "--cert=Jo's own.pem",
        "--default-index=file:///mirror",
        "--find-links=C:\\two",
        "--find-links=one",
    ]


def test_of_two_files_of_pips_uv_never_gets_the_one_that_is_overruled(
    configure, tmp_path, monkeypatch
):
    configure()
    monkeypatch.delenv("PIP_CONFIG_FILE")
    for folder, index in ((".pip", "overruled"), ("pip", "obeyed")):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "pip.conf").write_text(f"[global]\nindex-url = file:///{index}\n")
    settings = run.pip_settings(getattr(sys, "_base_executable", sys.executable))
    assert settings["index-url"] in (None, "file:///obeyed")


@pytest.mark.parametrize(
    "listed, flags",
    [
        ("global.index-url='a' global.index-url='b'", None),
        ("global.index-url='' global.index-url='b'", None),
        ("global.index-url='a' global.index-url='a'", ["--default-index=a"]),
        ("global.index-url='a' global.index-url='b' :env:.index-url='c'", ["--default-index=c"]),
        ("global.retries='1' global.retries='9'", []),
    ],
)
def test_pip_does_the_work_if_its_files_disagree(monkeypatch, listed, flags):
    """pip 26 lists a value for each file, in the order of their paths."""
    monkeypatch.setattr(run, "output", lambda *_: listed.replace(" ", "\n"))
    assert run.as_uv_flags(run.pip_settings("python")) == flags


MIRROR = {"index-url": "file:///mirror"}
PROXY = {"proxy": "http://example.invalid"}


@pytest.mark.parametrize(
    "on_path, pip, uv, flags",
    [
        (False, {}, {}, ""),
        (True, {"timeout": "60", "no-index": "off"}, {}, ""),
        (True, MIRROR, {}, "--default-index=file:///mirror"),
        (True, {"no-index": "1", "find-links": "a"}, {}, "--no-index --find-links=a"),
        (
            False,
            {"extra-index-url": "file:///more"},
            {},
            "--extra-index-url=file:///more --index-strategy=unsafe-best-match",
        ),
        (False, {"no-index": "1", "find-links": "a"}, {}, None),
        (False, PROXY, {}, None),
        (True, {"a-future-setting": "1"}, {}, None),
        (True, PROXY, {"UV_CACHE_DIR": "a", "uv": "# index-url = 'b'\nlink-mode = 'copy'"}, None),
        (True, PROXY, {"UV_DEFAULT_INDEX": "file:///own"}, ""),
        (True, MIRROR, {"uv": "[[index]]\nurl = 'file:///own'"}, ""),
        (True, MIRROR, {"uv": "[pip]\nno-index = true"}, ""),
    ],
)
def test_uv_is_used_only_if_the_users_settings_hold(
    configure, monkeypatch, on_path, pip, uv, flags
):
    """`flags` are those that uv gets, or None if pip does the work."""
    configure(**uv)
    fetched = []
    monkeypatch.setattr(shutil, "which", lambda name: "/bin/uv" if on_path else None)
    monkeypatch.setattr(run, "venv_output", lambda *_: "pip is there")
    monkeypatch.setattr(run, "pip_settings", lambda python: pip)
    monkeypatch.setattr(run, "succeeds", lambda command: fetched.append(command) or True)
    *with_uv, with_pip = run.installers()
    assert with_pip[1:4] == ["-m", "pip", "install"]
    passed = [" ".join(command[command.index("--python") + 2 :]) for command in with_uv]
    assert passed == ([] if flags is None else [flags])
    assert bool(fetched) == (flags is not None and not on_path)


def test_without_pip_uv_does_not_go_round_pips_settings(configure, monkeypatch):
    configure()
    monkeypatch.setattr(shutil, "which", lambda name: "/bin/uv")
    monkeypatch.setattr(run, "venv_output", lambda *_: None)
    monkeypatch.setattr(run, "pip_settings", lambda python: PROXY)
    with pytest.raises(run.SetupError, match="cannot follow pip's settings"):
        next(run.installers())


def test_python_finds_the_package_in_a_folder_that_the_code_page_cannot_spell(
    project, installs, monkeypatch
):
    run.set_up(set())
    (project / "yearclass.py").touch()
    (site_packages,) = run.VENV.rglob("site-packages")
    (site_packages / "_yearclass.pth").write_text(str(project), encoding="utf-8")
    monkeypatch.setattr(run, "run_in_venv", lambda arguments: 0)
    assert run.main([]) == run.main([]) == 0
    monkeypatch.delenv("PYTHONPATH", raising=False)
    for name, value in {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONIOENCODING": "cp1252"}.items():
        monkeypatch.setenv(name, value)
    found = run.venv_output("-P", "-c", "import yearclass; print(yearclass.__file__)")
    assert found.strip() == str(project / "yearclass.py")


@pytest.mark.parametrize("setting", [{"PYTHONIOENCODING": "cp1252"}, {"LC_ALL": "C"}])
def test_its_own_messages_are_readable_in_any_code_page(setting):
    done = subprocess.run(
        [sys.executable, run.__file__, "отчёт"],
        env=os.environ | setting | {"PYTHONUTF8": "0"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 2 and "There is no command 'отчёт'" in done.stderr


@pytest.mark.parametrize(
    "on_path, works, tried",
    [
        ("/bin/uv", "uv pinned", ["uv pinned"]),
        (None, "uv pinned", ["get uv", "uv pinned"]),
        (None, "uv newest", ["get uv", "uv pinned", "uv newest"]),
        (None, "pip pinned", ["get uv", "uv pinned", "uv newest", "pip pinned"]),
        ("/bin/uv", None, ["uv pinned", "uv newest", "pip pinned", "pip newest"]),
    ],
)
def test_it_tries_uv_then_pip_and_the_pins_then_none(
    configure, monkeypatch, capsys, on_path, works, tried
):
    configure()
    steps = []

    def succeeds(command):
        if command[-1] == "uv":
            steps.append("get uv")
            return True
        installer = "uv" if "--python" in command else "pip"
        steps.append(f"{installer} {'pinned' if 'constraints.txt' in command else 'newest'}")
        return steps[-1] == works

    monkeypatch.setattr(shutil, "which", lambda name: on_path)
    monkeypatch.setattr(run, "venv_output", lambda *_: "pip is there")
    monkeypatch.setattr(run, "pip_settings", lambda python: {})
    monkeypatch.setattr(run, "succeeds", succeeds)
    assert run.install(set(), again=False) == bool(works) and steps == tried
    assert ("other versions than the tested" in capsys.readouterr().err) == (works == "uv newest")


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


@pytest.mark.parametrize("typed", [["--from", "a=b.csv"], ["--from=a=b.csv"]])
def test_a_reviewers_file_is_sought_where_the_reviewer_stands(typed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = run.with_whole_path(["report", *typed, "--json"], "--from")
    assert found == ["report", "--from", str(tmp_path / "a=b.csv"), "--json"]
