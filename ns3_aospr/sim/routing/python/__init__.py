"""Runs a `Protocol` on every node, over the link layer. `host.py` is the way in."""
