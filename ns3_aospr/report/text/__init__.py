"""Results in words and tables: for the terminal, the page and LaTeX."""
