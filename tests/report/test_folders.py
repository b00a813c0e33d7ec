import json
import os
import stat
import threading
from contextlib import suppress
from itertools import count
from pathlib import Path

import pytest

from fatigue_lib import InputError
from fatigue_lib.report.folders import LEDGER, Folder


def test_own_files_are_replaced_and_stale_ones_removed(tmp_path, write):
    Folder(tmp_path).write({"a": b"1", "tables/old": b"1", "edited": b"1", "fitted.toml": b"1"})
    write("mine", "tables/notes")
    write("mine", "edited")
    Folder(tmp_path).write({"a": b"2"}, fresh=True)
    left = {
        path.relative_to(tmp_path).as_posix(): path.read_text()
        for path in tmp_path.rglob("[!.]*")
        if path.is_file()
    }
    assert left == {"a": "2", "tables/notes": "mine", "edited": "mine", "fitted.toml": "1"}


def test_nothing_is_written_if_one_file_is_the_users(tmp_path, write):
    mine = write("mine", "b")
    with pytest.raises(InputError, match="would be overwritten"):
        Folder(tmp_path).write({"a": b"1", "b": b"2"})
    assert list(tmp_path.iterdir()) == [mine]
    assert mine.read_text() == "mine"


def test_an_input_is_the_users_whoever_wrote_it(tmp_path):
    Folder(tmp_path).write({"fitted.toml": b"1"})
    with pytest.raises(InputError, match="is an input"):
        Folder(tmp_path, [tmp_path / "fitted.toml"]).write({"fitted.toml": b"2"})


def test_a_ledger_cannot_reach_outside_its_folder(tmp_path, write):
    outside = write("1", "outside")
    Folder(tmp_path / "out").write({"a": b"1"})
    digest = json.loads((tmp_path / "out" / LEDGER).read_text())["files"]["a"]
    write(json.dumps({"files": {"../outside": digest}}), f"out/{LEDGER}")
    Folder(tmp_path / "out").write({"b": b"1"}, fresh=True)
    assert outside.exists()


@pytest.mark.parametrize("error", [OSError(28, "No space left on device"), KeyboardInterrupt()])
@pytest.mark.parametrize("step", ["write_bytes", "replace"])
def test_a_failure_at_any_step_leaves_the_earlier_files_whole_and_ours(tmp_path, monkeypatch, step, error):
    old, new = {"a": b"1", "tables/b": b"1", "stale": b"1"}, {"a": b"2", "tables/b": b"2", "c": b"2"}
    real = getattr(Path, step)

    def left():
        files = (path for path in tmp_path.rglob("[!.]*") if path.is_file())
        return {path.relative_to(tmp_path).as_posix(): path.read_bytes() for path in files}

    for failing in count():
        Folder(tmp_path).write(old, fresh=True)
        calls = count()

        def flaky(*arguments, calls=calls, failing=failing):
            if next(calls) == failing:
                raise error
            return real(*arguments)

        with monkeypatch.context() as patch, suppress(InputError, KeyboardInterrupt):
            patch.setattr(Path, step, flaky)
            Folder(tmp_path).write(new, fresh=True)
            break
        assert left() == old
    assert failing > len(new)
    assert left() == new


def test_a_second_writer_waits_for_the_first(tmp_path):
    second = threading.Thread(target=Folder(tmp_path).write, args=[{"a": b"second"}])
    with Folder(tmp_path).locked():
        second.start()
        second.join(0.3)
        assert not (tmp_path / "a").exists()
        Folder(tmp_path).write({"a": b"first"})
    second.join()
    assert (tmp_path / "a").read_bytes() == b"second"


def test_the_lock_of_a_shared_folder_can_be_taken_by_the_whole_group(tmp_path):
    before = os.umask(0o002)
    try:
        with Folder(tmp_path).locked():
            assert (tmp_path / ".fatigue-lib.lock").stat().st_mode & stat.S_IWGRP
    finally:
        os.umask(before)
