"""The smooth surface that the nodes of a mesh lie on: exact shapes where they fit, and local fits elsewhere."""
