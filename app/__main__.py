"""`python -m app`: how the login entry starts whichever installation made it."""

from app.cli import main

if __name__ == "__main__":
    main()
