"""Depth cameras: live ones, each behind the small `Driver` interface, and recorded folders."""
