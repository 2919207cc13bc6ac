"""The tabs that set a home up."""
