"""What every reader stands on: decoding, cells, units and tables."""
