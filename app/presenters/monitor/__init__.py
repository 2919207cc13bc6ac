"""The presenters of the Monitor tab, live and in replay."""
