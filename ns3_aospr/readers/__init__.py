"""Readers of users' data files: a format a file, over `text`, `tables` and `names`."""
