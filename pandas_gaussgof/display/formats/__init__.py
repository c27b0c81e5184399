"""Writing a summary as text, HTML, LaTeX or CSV. Each escapes users' text in its own way."""
