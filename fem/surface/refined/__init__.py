"""A user's mesh, curved onto its smooth surface and refined until two solutions agree."""
