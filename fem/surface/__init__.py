"""The discretisation of any surface into general shell elements, and its analyses."""
