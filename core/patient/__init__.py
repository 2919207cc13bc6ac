"""Which track is the patient, and in what posture."""
