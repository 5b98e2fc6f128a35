"""What all compiled code shares: the decorators, the problem record and small numerical tools."""

from fuzzylot.compiled import lane_math  # noqa: F401
