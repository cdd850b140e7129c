"""The route set: its DAG, how a graph is oriented into one, and the sums over it."""
