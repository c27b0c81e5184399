"""All text and pictures. Internal."""
