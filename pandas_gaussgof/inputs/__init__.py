"""The checks of options and frames that every method shares. Internal."""
