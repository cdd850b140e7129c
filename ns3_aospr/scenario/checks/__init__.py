"""Warnings about a scenario that can run, but may not mean what its author takes it to."""
