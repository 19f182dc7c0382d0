"""The counts of finished runs, their rows and their file."""

from .collection import Results, load, merge

__all__ = ["Results", "load", "merge"]
