"""Numbers with intervals: effect sizes, conditional matrices, risk and power. Internal."""
