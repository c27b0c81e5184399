"""Whatever draws rows, and the volatility filter. Internal."""
