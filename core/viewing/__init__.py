"""What a rater looks at: a recording or a video, at any moment."""
