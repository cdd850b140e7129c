"""What became of each packet, and the running totals that follow."""
