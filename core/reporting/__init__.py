"""From the event log to statistics, unusual days and the report."""
