"""Result classes, their summaries and their plots. Import the classes from the top level."""
