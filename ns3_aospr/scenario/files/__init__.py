"""Reads a scenario's file and explains its mistakes, and writes one to start from."""
