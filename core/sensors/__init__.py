"""Cameras and phones: each yields timestamped frames or samples."""
