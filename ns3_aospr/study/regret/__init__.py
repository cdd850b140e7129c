"""Finds the yardstick of regret: the best fixed route, replayed in ns-3."""
