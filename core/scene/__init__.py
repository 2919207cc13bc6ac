"""The room that stands still: floor, camera poses, map and zones."""
