"""`compare`: which copula would do. Begin at `method`."""
