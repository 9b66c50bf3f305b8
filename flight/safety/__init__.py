"""Watches the flight, apart from guidance, and decides when it must hold or retreat."""
