"""Rendezvous along a conic that touches both orbits, so that each burn changes speed only (Mišoň, 1973)."""
