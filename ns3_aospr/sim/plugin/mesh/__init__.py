"""The mesh as one link: a NetDevice a node, for ns-3's own stacks and applications."""
