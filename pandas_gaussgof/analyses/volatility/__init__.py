"""`volatility`: each column's AR-GARCH fit. Begin at `method`."""
