"""`stability`: did the correlation change, or are the tails heavy? Begin at `method`."""
