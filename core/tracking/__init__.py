"""From depth frames to tracks of people."""
