"""The HTML page with its player, and a result's view in a notebook."""
