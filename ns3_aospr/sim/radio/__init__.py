"""The nodes, their channel, the PHY's remedies, noise, movement and failures. It uses `native`."""
