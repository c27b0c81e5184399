"""Null distributions and p-values. Internal."""
