"""`joint`: all columns at once. Begin at `method`."""
