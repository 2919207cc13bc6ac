"""`fogwatch status` and `fogwatch acknowledge`."""

from pathlib import Path

from core.storage.acknowledging import acknowledge_home, current_status
from core.storage.home_folder import HomeFolder
from core.storage.status_file import FILE, encode_status


def print_status(path: Path) -> bool:
    """Prints the status as JSON, and returns whether all is well.

    The status file is enough, since it may be all of a home that was synchronised.
    """
    folder = HomeFolder(path)
    if not (folder.path / FILE).exists():
        folder.load()
    status = current_status(folder)
    print(encode_status(status))
    return status.is_ok


def acknowledge(path: Path) -> None:
    folder = HomeFolder(path)
    folder.load()
    acknowledge_home(folder)
    print("Acknowledged.")
