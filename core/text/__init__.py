"""Text files and tables, read as people and their programs save them."""
