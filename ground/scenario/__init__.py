"""Scenario files: two vehicles, a plan and a mission, written in TOML with units."""

from ground.scenario.loading import Scenario, load_scenario, parse_scenario

__all__ = ["Scenario", "load_scenario", "parse_scenario"]
