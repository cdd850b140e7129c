"""The routers of corridor forwarding: `aospr-corridor`, and its rival `gradient`."""
