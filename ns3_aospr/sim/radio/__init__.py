"""The nodes, their channel, the remedies for the PHY, and noise. It may use `native` alone."""
