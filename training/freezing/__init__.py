"""Trains the learned freezing detector. This alone needs PyTorch."""
