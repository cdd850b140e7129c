"""Our routers and jammers inside a user's own ns-3 script."""
