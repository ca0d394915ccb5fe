"""Several results side by side: ``compare``, and what it hands out."""

from .results import Comparison, compare

__all__ = ["Comparison", "compare"]
