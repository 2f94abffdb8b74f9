"""Geometry without mechanics: profile curves, vessel heads and their division into elements. Internal."""
