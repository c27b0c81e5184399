"""Laying a report out as HTML. Only `contents` is imported before a report is made."""
