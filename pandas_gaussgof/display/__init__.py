"""Writing summaries as text, HTML, LaTeX and CSV, and the style of plots. It knows no method."""
