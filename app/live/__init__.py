"""The worker threads that run the pipeline in real time. Free of Qt."""
