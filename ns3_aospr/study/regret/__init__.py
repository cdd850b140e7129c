"""Finds the best fixed route, which regret is measured against. docs/regret.md describes it."""
