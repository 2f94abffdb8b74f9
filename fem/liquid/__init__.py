"""Liquids in motion: potential flow within a boundary. It knows the geometry of both spaces, and neither's elements."""
