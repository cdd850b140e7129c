"""The studies behind the docs' tables."""
