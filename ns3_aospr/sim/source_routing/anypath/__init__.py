"""Anypath forwarding: broadcasts that the best listed receiver carries on."""
