"""The shipped nulls on ranks: the tables, their readers and their builders. Internal."""
