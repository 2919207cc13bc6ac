"""Drives the Annotate tab: one `AnnotationSession` is shared by presenters with a job each."""
