"""The geometry of nozzles and openings in a surface of revolution, and the cells that fit round them."""
