"""Watches what reaches the disk, and catches refusals whole."""

import os
from contextlib import contextmanager

import pytest

from core.errors import InputError


def watch_syncs(monkeypatch, look):
    """A list that gets `look(status)` at each fsync, where `status` is the synced file's."""
    seen = []
    fsync = os.fsync

    def watched_fsync(descriptor):
        seen.append(look(os.fstat(descriptor)))
        fsync(descriptor)

    monkeypatch.setattr(os, "fsync", watched_fsync)
    return seen


@contextmanager
def refused(subject, message):
    """Expects an InputError about `subject`. In the message, "…" stands for a library's words."""
    with pytest.raises(InputError) as caught:
        yield
    text = str(caught.value)
    start, gap, end = f"{subject}: {message}".partition("…")
    if gap:
        assert text.startswith(start)
        assert text.endswith(end)
    else:
        assert text == start
