"""Recognises a phone export by its content, and converts it to our units and clock."""
