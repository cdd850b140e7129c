"""Graph files: GraphML, GML, node-link JSON and edge lists."""
