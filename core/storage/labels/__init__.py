"""Label files: our own, and those of ELAN, BORIS and spreadsheets."""
