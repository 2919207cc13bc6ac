"""Trains and measures what knows the patient: facing, posture, activity, task and identity."""
