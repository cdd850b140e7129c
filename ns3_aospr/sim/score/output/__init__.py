"""A run's tables and its summary."""
