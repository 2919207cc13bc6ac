"""The running program: commands, worker threads and presenters."""
