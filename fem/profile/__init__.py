"""The discretisation of a profile into line elements."""
