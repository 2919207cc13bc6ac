"""The open home: how it is opened, edited, saved and kept running."""
