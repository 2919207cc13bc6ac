"""Everything that computes or stores. Free of Qt, so it also runs in a notebook."""
