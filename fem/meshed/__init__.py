"""Models of kind "mesh": from the user's cells and groups to an assembly, and from its states to results."""
