"""From files to a checked `PreparedScenario`: everything that can be known before ns-3 loads."""
