"""`rolling`: the tests of pairs over moving windows. Begin at `method`."""
