"""Measures the patient's identity, heading, posture and activity."""
