"""From waist acceleration and context to freezing episodes."""
