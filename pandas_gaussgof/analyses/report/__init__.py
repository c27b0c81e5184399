"""`report`: the whole analysis on one page. Begin at `method`."""
