"""Plans the burns and precomputes the flight table."""
