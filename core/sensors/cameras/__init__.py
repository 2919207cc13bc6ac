"""Live depth cameras, each behind the small `Driver` interface."""
