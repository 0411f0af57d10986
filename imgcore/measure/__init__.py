"""Numbers and shapes read from pictures, which stay as they are: metrics, statistics and circles."""
