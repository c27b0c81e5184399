"""Laying a report out as HTML. It needs the extra ``report``, and is imported only for one."""
