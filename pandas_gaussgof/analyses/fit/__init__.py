"""`fit`: a Gaussian, t or skew-t copula for the columns. Begin at `method`."""
