"""Gait, turns, the Timed Up and Go, falls and trends."""
