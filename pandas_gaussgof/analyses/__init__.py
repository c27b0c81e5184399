"""One function for each public method. Import them from the top level."""
