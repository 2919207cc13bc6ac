"""The scripts that make the models in resources/models."""
