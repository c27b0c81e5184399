"""`power_study`: how often each test rejects samples from a copula. Begin at `method`."""
