"""Scenario files: two vehicles, a plan and a mission, written in TOML with units."""
