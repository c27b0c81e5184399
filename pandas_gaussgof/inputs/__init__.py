"""The one door from frames and options to checked arrays. Internal."""
