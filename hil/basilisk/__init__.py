"""Basilisk as the plant. Only simulator.py can be imported without it.

Nothing here imports `Basilisk.utilities`, since several of its modules start a download.
"""
