"""The model, its discretisation, the analyses and their results. Internal: users import `calotte`."""

from fem.analysis import solve
from fem.model import Model

__all__ = ["Model", "solve"]
