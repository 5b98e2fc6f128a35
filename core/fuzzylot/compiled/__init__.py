"""What all compiled code shares: the decorators, the problem record and small numerical tools."""
