"""The charts of the handbook calculations."""
