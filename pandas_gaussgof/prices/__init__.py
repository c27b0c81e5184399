"""Everything from a table of prices to returns. Internal."""
