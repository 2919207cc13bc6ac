"""Drives the Annotate tab. A `Desk` holds what is open; each presenter does one job on it."""
