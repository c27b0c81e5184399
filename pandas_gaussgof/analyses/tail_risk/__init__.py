"""`tail_risk`: what a copula gets wrong about a portfolio's risk. Begin at `method`."""
