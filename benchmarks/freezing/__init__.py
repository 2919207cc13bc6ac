"""Trains and measures the freezing detector."""
