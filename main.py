"""Starts Fogwatch; the same as the `fogwatch` command."""

import multiprocessing

from app.cli import main

if __name__ == "__main__":
    multiprocessing.freeze_support()
    main()
