"""Laying a report out as HTML. Internal: it is imported only when a report is made."""
