"""Walls and rings that yield: their path, their limit, and the replays that judge both."""
