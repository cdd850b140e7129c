"""A real chip and a real site."""
