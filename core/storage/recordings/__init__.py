"""Recordings: folders of MCAP segments, each with a copy of the home as it was."""
