"""Launchers, and below them the programs that make the docs' figures."""
