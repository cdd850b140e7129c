"""The routers: ours, which choose routes at the source, and ns-3's built-in ones."""
