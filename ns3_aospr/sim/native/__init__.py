"""Loads the C++, and connects it to Python. It knows no other folder of `sim`."""
