"""What is wrong in a monitored home, and who has been told: its alerts and its one status."""
