"""The Annotate tab's views."""
