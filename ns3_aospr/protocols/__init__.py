"""Protocols that decide hop by hop: the interface, and ours on it. None of it needs ns-3."""
