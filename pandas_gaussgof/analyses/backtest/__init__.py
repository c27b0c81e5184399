"""`backtest`: a covariance model as it is run, and why it misses."""
