"""The plan of the home, and the tools that edit it."""
