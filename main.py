"""Starts Fogwatch; the same as the `fogwatch` command."""

from app.cli import main

if __name__ == "__main__":
    main()
