"""`pairwise`, and the results that `pair` and `against` share with it. Begin at `method`."""
