"""How the patient moves: walks, turns, rising and sitting, and falls."""
