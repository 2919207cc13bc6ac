import errno
import os
import stat

import pytest

from core.storage.atomic import write_atomically
from tests.disk import refused, watch_syncs

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX folders and permissions")


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "home.json"
    path.write_bytes(b"old")
    return path


def test_the_file_is_replaced_and_no_draft_is_left(path):
    write_atomically(path, b"newer")
    assert path.read_bytes() == b"newer"
    assert list(path.parent.iterdir()) == [path]


def test_the_whole_draft_is_synced_while_the_old_file_is_still_in_place(path, monkeypatch):
    syncs = watch_syncs(monkeypatch, lambda file: (file.st_ino, file.st_size, path.read_bytes()))
    write_atomically(path, b"newer")
    assert syncs[0] == (path.stat().st_ino, 5, b"old")


@posix_only
def test_the_folder_is_synced_after_the_rename(path, monkeypatch):
    syncs = watch_syncs(monkeypatch, lambda file: (file.st_ino, path.read_bytes()))
    write_atomically(path, b"newer")
    assert syncs[-1] == (path.parent.stat().st_ino, b"newer")


def test_a_full_disk_is_explained_and_leaves_the_old_file(path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with refused(path, "it cannot be written (No space left on device). …"):
        write_atomically(path, b"newer")
    assert path.read_bytes() == b"old"
    assert list(path.parent.iterdir()) == [path]


@posix_only
def test_only_a_private_file_is_closed_to_other_users(tmp_path):
    umask = os.umask(0o022)
    try:
        write_atomically(tmp_path / "private", b"")
        write_atomically(tmp_path / "public", b"", private=False)
    finally:
        os.umask(umask)
    assert stat.S_IMODE((tmp_path / "private").stat().st_mode) == 0o600
    assert stat.S_IMODE((tmp_path / "public").stat().st_mode) == 0o644
