"""A revolution with nozzles, openings and saddles, bound to its profile."""
