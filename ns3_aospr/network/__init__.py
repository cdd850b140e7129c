"""Nodes, links, movement, and the radio in closed form. It needs no ns-3."""
