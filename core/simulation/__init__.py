"""A virtual home, people, cameras and phone, with exact truth."""
