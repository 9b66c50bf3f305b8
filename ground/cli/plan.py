"""`softdock plan`: the burns of a scenario, and what they cost."""

import math
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ground.cli.output import (
    JsonOption,
    ScenarioArgument,
    SetOption,
    check_outputs,
    print_facts,
    print_json,
    print_table,
    read_scenario,
)
from ground.errors import InputError, NoSolutionError, SoftdockWarning

if TYPE_CHECKING:
    from ground.planners import MethodComparison, Plan
    from ground.scenario import Scenario

PLAN_EXAMPLE = "Example: softdock plan mission.toml --compare --plot plan.png"
_MOST_ROWS = 12


def _file_option(purpose: str) -> Any:
    return typer.Option(metavar="FILE", help=purpose)


def plan(
    scenario_file: ScenarioArgument,
    compare: Annotated[bool, typer.Option("--compare", help="List every method that applies.")] = False,
    among: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ANGLE",
            help='Rank the target against a satellite this far ahead on its orbit ("-100 deg"). Repeatable.',
        ),
    ] = None,
    plot: Annotated[Path | None, _file_option("Draw the orbits and the method's diagram (.png, .svg, .pdf).")] = None,
    opm: Annotated[Path | None, _file_option("Write the burns as a CCSDS OPM (.xml for XML).")] = None,
    oem: Annotated[Path | None, _file_option("Write the chaser's path as a CCSDS OEM (.xml for XML).")] = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Plan the rendezvous: its burns and their cost."""
    from ground.planners import compare_methods, plan_scenario

    if compare and among:
        raise InputError("--compare varies the method and --among the target; give one of them.")
    check_outputs(scenario_file, {"--plot": plot, "--opm": opm, "--oem": oem})
    if plot:
        from ground.plots.save import figure_format

        figure_format(plot)
    scenario = read_scenario(scenario_file, settings)
    if compare:
        comparison = compare_methods(scenario)
        own = [each for each in comparison.plans if each.method == scenario.plan.method]
        _warn_if_beyond_propellant((own or comparison.plans)[0], scenario)
        _write_files((own or comparison.plans)[0], scenario, plot, opm, oem)
        print_json(comparison.to_json()) if as_json else _print_comparison(comparison)
        return

    ranking = _rank(scenario, among) if among else []
    chosen = ranking[0][1] if ranking else plan_scenario(scenario)
    _warn_if_beyond_propellant(chosen, scenario)
    result = _result(chosen, scenario)
    if ranking:
        result["among"] = [{"ahead": angle, "total_dv": each.total_dv} for angle, each in ranking]
    _write_files(chosen, scenario, plot, opm, oem)
    print_json(result) if as_json else _print_plan(result)


def _rank(scenario: "Scenario", among: list[str]) -> list[tuple[float, "Plan"]]:
    """Return the plans to the target and to its neighbours, cheapest first, each with how far ahead it is."""
    from ground.orbits import kepler, period
    from ground.planners import rank_targets, scenario_rendezvous
    from ground.units import parse_quantity

    settings = scenario.plan
    if settings.method != "lambert" or settings.duration is None:
        raise InputError('--among needs method = "lambert" and a duration in [plan], the same for every target.')
    angles = [0.0, *(parse_quantity(text, "rad", name="--among") for text in among)]
    rendezvous, mu = scenario_rendezvous(scenario), scenario.body.mu
    times = [angle % math.tau / math.tau * period(rendezvous.target, mu) for angle in angles]
    targets = kepler(rendezvous.target, times, mu)
    ranked = rank_targets(
        rendezvous, targets, settings.duration, coast=settings.coast, keep_out=scenario.safety.keep_out
    )
    return [(angles[index], each) for index, each in ranked]


def _warn_if_beyond_propellant(plan: "Plan", scenario: "Scenario") -> None:
    """A plan is worth seeing for any vehicle, so what `fly` would refuse is only a warning here."""
    from ground.tables.feasibility import check_propellant

    try:
        check_propellant(scenario, plan.total_dv, f"the {plan.method} plan takes")
    except NoSolutionError as error:
        warnings.warn(str(error), SoftdockWarning, stacklevel=1)


def _result(plan: "Plan", scenario: "Scenario") -> dict[str, Any]:
    from ground.planners import closest_approach, lowest_altitude, primer_test

    result = plan.to_json()
    result["epoch"] = None if scenario.epoch is None else str(scenario.epoch)
    result["lowest_altitude"] = lowest_altitude(plan)
    result["closest_approach"] = None if plan.virtual_target else closest_approach(plan)[0]
    result["primer_test"] = primer_test(plan).to_json()
    return result


def _write_files(plan: "Plan", scenario: "Scenario", plot: Path | None, opm: Path | None, oem: Path | None) -> None:
    from ground.orbitfiles import write_opm, write_plan_oem

    if plot:
        from ground.plots.plans import plan_figure
        from ground.plots.save import save_figure

        save_figure(plan_figure(plan), plot)
    if opm:
        write_opm(opm, plan, scenario.vehicle.mass, scenario.vehicle.exhaust_speed, epoch=scenario.epoch)
    if oem:
        write_plan_oem(oem, plan, epoch=scenario.epoch)


def _print_plan(result: dict[str, Any]) -> None:
    details, start = result["details"], f" from {result['epoch']}" if result["epoch"] else ""
    print(f"{result['method']} plan, {result['dynamics']} dynamics, {_clock(result['duration'])}{start}")
    burns = [
        [str(number), _clock(burn["time"]), *map(_speed, [*burn["dv_own"], math.hypot(*burn["dv"])])]
        for number, burn in enumerate(result["burns"], 1)
    ]
    print_table(("Burn", "Time", "Radial", "Along-track", "Normal", "Size, m/s"), burns, "In the chaser's own axes")
    lines = {"Total": f"{_speed(result['total_dv'])} m/s"}
    if "lower_bound" in result:
        reach = "" if result["dynamics"] == "linear" else " (local: for paths near this one)"
        lines["Lower bound"] = f"{_speed(result['lower_bound'])} m/s{reach}"
    if result["closest_approach"] is not None:
        lines["Aim"] = f"({', '.join(f'{part + 0:g}' for part in result['aim_position'])}) m from the target"
        lines["Closest approach"] = f"{result['closest_approach']:.1f} m"
    lines["Lowest altitude"] = f"{result['lowest_altitude'] / 1e3:.1f} km"
    if details.get("alignment_error") is not None:
        error, estimate = details["alignment_error"], details["alignment_error_linear"]
        lines["Alignment error"] = f"{error:.1f} s (linear estimate {estimate:.1f} s)"
    lines["Primer test"] = result["primer_test"]["advice"]
    print_facts((f"{label:<16}", text) for label, text in lines.items())
    if result["method"] == "cotangential":
        _print_window(details["rendezvous"], details["chosen"])
    if "among" in result:
        rows = [[f"{math.degrees(each['ahead']):g}°", _speed(each["total_dv"])] for each in result["among"]]
        print("\nThe plan above is for the first of these satellites.")
        print_table(("Ahead of the target", "Total, m/s"), rows)


def _print_window(found: list[dict[str, Any]], chosen: int) -> None:
    shown = sorted({*range(min(len(found), _MOST_ROWS)), chosen})
    print(f"\nRendezvous in the window: {len(found)}" + ("; --json lists all." if len(shown) < len(found) else "."))
    rows = [
        [
            "chosen" if index == chosen else "",
            _clock(found[index]["launch_time"]),
            _clock(found[index]["transfer_time"]),
            found[index]["conic"],
            f"{found[index]['lowest_altitude'] / 1e3:.0f}",
            _speed(found[index]["total_dv"]),
        ]
        for index in shown
    ]
    print_table(("", "Launch", "Flight", "Conic", "Lowest, km", "Total, m/s"), rows)


def _print_comparison(comparison: "MethodComparison") -> None:
    from ground.planners.compare import arrival_time

    bound, rows = comparison.lower_bound, []
    print(f"Time allowed: {_clock(comparison.plans[0].duration)}")
    for each in comparison.plans:
        excess = f"{100 * (each.total_dv / bound - 1):+.1f} %" if bound else ""
        facts = str(len(each.burns)), _clock(arrival_time(each)), _speed(each.total_dv)
        rows.append([each.method, each.rendezvous.dynamics, *facts, excess])
    if bound is not None:
        local = any(each.rendezvous.dynamics != "linear" for each in comparison.plans)
        rows.append(["lower bound", "local" if local else "", "", "", _speed(bound), ""])
    print_table(("Method", "Dynamics", "Burns", "Last burn", "Total, m/s", "Over bound"), rows)
    for method, reason in comparison.skipped.items():
        print(f"{method}: {reason}")


def _speed(value: float) -> str:
    return f"{round(value, 4) + 0:.4f}"


def _clock(seconds: float) -> str:
    """Return a time as h:mm:ss.s; a time under a minute, as in canonical units, keeps more digits."""
    if seconds < 60:
        return f"{seconds:.5g} s"
    minutes, tenths = divmod(round(seconds * 10), 600)
    return f"{minutes // 60}:{minutes % 60:02d}:{tenths / 10:04.1f}"
