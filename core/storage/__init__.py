"""What Fogwatch keeps on disk."""
