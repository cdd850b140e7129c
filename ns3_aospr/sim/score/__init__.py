"""The packet log and its tables: the only code that sees everything. It may use `radio`."""
