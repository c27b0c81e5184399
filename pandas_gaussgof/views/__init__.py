"""All text and pictures. They are made from plain values, and never from a result. Internal."""
