"""The methods of five classical papers, to call with your own numbers. They use nothing of the solver."""

from validation import beyer, bolle, enyedi, forchheimer, keller

__all__ = ["beyer", "bolle", "enyedi", "forchheimer", "keller"]
