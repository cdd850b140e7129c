"""Finds the best fixed route, which regret is measured against.

docs/reference/regret.md describes it.
"""
