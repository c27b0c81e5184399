"""`conditional_corr` and `conditional_cov`: matrices within the regions. Begin at `method`."""
