"""Rendezvous planners. Each takes a `Rendezvous` and returns a `Plan`."""
