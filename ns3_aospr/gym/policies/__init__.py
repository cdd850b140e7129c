"""Turns a trained policy, with its wrappers, into a router or a jammer."""
