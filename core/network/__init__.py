"""Talking to other computers over MQTT."""
