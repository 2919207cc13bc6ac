"""The scripts that make the models in resources/models.

Run one from the checkout with `python -m training.<name>`.
"""
