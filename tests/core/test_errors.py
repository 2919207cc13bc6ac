import errno
import pickle
from pathlib import Path

import pytest

from core.errors import InputError

DENIED = PermissionError(errno.EACCES, "Permission denied")
NAME_TAKEN = "it cannot be written, as a file has this folder's name. Choose another."


def test_an_error_is_one_line_of_subject_cause_and_remedy():
    error = InputError("a.csv", "it is\ndamaged", "Copy it again")
    assert str(error) == "a.csv: it is damaged. Copy it again."


def test_an_error_can_be_passed_between_processes():
    error = pickle.loads(pickle.dumps(InputError(Path("a.csv"), "cause", "Remedy")))
    assert (error.subject, error.cause, error.remedy) == (Path("a.csv"), "cause", "Remedy")


@pytest.mark.parametrize(
    ("error", "text"),
    [
        (FileNotFoundError(), "there is no such file or folder. Check the name."),
        (DENIED, "it cannot be read (Permission denied). Check the name and permissions."),
    ],
)
def test_a_failed_read_is_explained(error, text):
    assert str(InputError.unreadable(Path("a"), error)) == f"a: {text}"


@pytest.mark.parametrize(
    ("error", "text"),
    [
        (FileExistsError(), NAME_TAKEN),
        (NotADirectoryError(), NAME_TAKEN),
        (
            DENIED,
            "it cannot be written (Permission denied). "
            "Choose a folder you may write to, on a disk with free space.",
        ),
    ],
)
def test_a_failed_write_is_explained(error, text):
    assert str(InputError.unwritable(Path("a"), error)) == f"a: {text}"
