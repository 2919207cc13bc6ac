"""Icons, styles and trained models."""
