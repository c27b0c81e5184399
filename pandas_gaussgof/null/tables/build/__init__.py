"""Rebuilds the shipped null tables: ``python -m pandas_gaussgof.null.tables.build``."""
