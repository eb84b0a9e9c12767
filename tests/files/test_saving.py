"""A save leaves all the old files or all the new."""

import os
import re
import stat
from itertools import count
from pathlib import Path

import pandas as pd
import pytest

import yearclass as yc

POSIX = pytest.mark.skipif(os.name == "nt", reason="needs modes and symbolic links")


def save(folder, value, names="NF"):
    tables = dict.fromkeys(names, pd.DataFrame({1: [value]}, [2003]))
    return yc.save_results(folder / "run.csv", tables, {"M": value}, overwrite=True)


def held(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize("locked", ["run_N.csv", "run_F.csv", "run_settings.csv"])
def test_a_locked_file_leaves_the_old_run(tmp_path, monkeypatch, locked):
    def replace(source, target):
        if locked in (source.name, target.name):
            raise PermissionError(13, "It is in use")
        os.replace(source, target)

    save(tmp_path, 1)
    before = held(tmp_path)
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(yc.InputError, match="Saving failed: It is in use"):
        save(tmp_path, 2, "CNF")
    assert held(tmp_path) == before


@pytest.mark.parametrize("step", range(7))
def test_ctrl_c_after_any_move_leaves_the_old_run(tmp_path, monkeypatch, step):
    def replace(source, target):
        os.replace(source, target)
        if next(moves) == step:
            raise KeyboardInterrupt

    save(tmp_path, 1)
    before, moves = held(tmp_path), count()
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(KeyboardInterrupt):
        save(tmp_path, 2, "CNF")
    assert held(tmp_path) == before


@pytest.mark.parametrize("step", range(1, 6))
def test_if_the_roll_back_fails_too_the_message_finds_every_old_file(tmp_path, monkeypatch, step):
    def replace(source, target):
        if next(moves) >= step:
            raise OSError(5, "The disk failed")
        os.replace(source, target)

    save(tmp_path, 1)
    before, moves = held(tmp_path), count()
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(yc.InputError) as caught:
        save(tmp_path, 2)
    for name, place in re.findall(r"The old (\S+) is safe as (.+?): rename", str(caught.value)):
        os.rename(place, tmp_path / name)
    assert held(tmp_path) == before


def test_a_folder_is_never_replaced(tmp_path):
    (tmp_path / "run_F.csv").mkdir()
    with pytest.raises(yc.InputError, match="run_F.csv is a folder"):
        save(tmp_path, 1)
    assert os.listdir(tmp_path) == ["run_F.csv"]


@POSIX
def test_a_mode_is_kept_and_a_new_file_gets_the_usual_one(tmp_path):
    private, read_only, _ = save(tmp_path, 1)
    private.chmod(0o600)
    read_only.chmod(0o444)
    saved = save(tmp_path, 2, "NFC")
    assert sorted(tmp_path.iterdir()) == sorted(saved)
    (usual := tmp_path / "usual").touch()
    modes = [stat.S_IMODE(file.stat().st_mode) for file in [*saved[:3], usual]]
    assert modes[:3] == [0o600, 0o444, modes[3]] and "2003,2" in read_only.read_text()


@POSIX
def test_a_link_is_replaced_and_its_target_left_alone(tmp_path, written):
    (tmp_path / "run_N.csv").symlink_to(archive := written("kept", "archive"))
    (tmp_path / "run_F.csv").symlink_to(tmp_path / "nowhere")
    assert not any(file.is_symlink() for file in save(tmp_path, 1))
    assert archive.read_text() == "kept" and not (tmp_path / "nowhere").exists()


def test_the_tables_of_an_earlier_run_are_named_and_nothing_is_deleted(tmp_path, written):
    written("mine", "run_notes.csv")
    save(tmp_path, 1, ["N", "q", "odd one"])
    before = held(tmp_path)
    for value in (2, 3):  # they are still known after their own settings have gone
        with pytest.warns(yc.InputWarning) as caught:
            save(tmp_path, value, "N")
        (warning,) = (x.message for x in caught)
        assert warning.kind == "old-results-remain"
        assert re.findall(r"\w+\.csv", str(warning)) == ["run_odd_one.csv", "run_q.csv"]
    changed = {name for name in before if held(tmp_path)[name] != before[name]}
    assert changed == {"run_N.csv", "run_settings.csv"}
    save(tmp_path, 4, ["N", "q", "odd one"])  # with no warning


def test_the_tables_of_a_released_run_are_named(tmp_path, written):
    written("setting,value\r\nyearclass format,1\r\n", "run_settings.csv")
    written("old", "run_N.dat")
    with pytest.warns(yc.InputWarning, match="run_N.dat"):
        save(tmp_path, 1)
