"""Labels, and scoring a detector against them."""
