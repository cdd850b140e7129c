"""Probing campaigns: real ones, their replay in the simulation, and what is measured of both."""
