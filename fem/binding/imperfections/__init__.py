"""Imperfections as smooth shifts of space, so that whatever meets at a joint stays together."""
