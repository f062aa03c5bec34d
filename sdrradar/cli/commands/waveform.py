"""`sdrradar waveform`."""

import json
from typing import Any

import click

from sdrradar.cli.options import gather, with_options
from sdrradar.cli.quantity import Quantity
from sdrradar.errors import InputError
from sdrradar.settings import Settings, combine
from sdrradar.units import SPEED_OF_LIGHT, as_typed, delay_of, doppler_of, format_quantity

_SETTINGS = (
    *("waveform", "bandwidth", "duration", "delay_period", "sample_rate", "carrier", "spread_root"),
    *("reference", "reference_channel", "reference_variable", "format"),
    *("max_delay", "max_doppler", "max_range", "max_velocity", "propagation_speed", "overwrite"),
    *("scene", "tx_gain", "rx_gain", "pfa", "taper", "phase_noise"),
)

_OBSTACLES = {
    None: "",
    "too slow": ". But {speed_mps:g} m/s is cancelled as clutter: lengthen --duration",
    "too fast": ". But {speed_mps:g} m/s is outside the window: raise --max-velocity",
    "too far": ". That is past the window: raise --max-range",
}


@click.command("waveform")
@click.option("-o", "--output", metavar="FILE", help="Write one frame: .cf32, .npy or .sigmf-meta.")
@click.option("--plot", metavar="FILE", help="Draw it, its spectrum and its self-ambiguity.")
@click.option("--json", "as_json", is_flag=True, help="Print the figures as JSON.")
@click.option("--range-resolution", type=Quantity("m"), metavar="m", help="Choose B to give this.")
@click.option(
    "--velocity-resolution", type=Quantity("m/s"), metavar="m/s", help="Choose T to give this."
)
@with_options("waveform", _SETTINGS)
def command(
    output: str | None,
    plot: str | None,
    as_json: bool,
    range_resolution: float | None,
    velocity_resolution: float | None,
    **given: Any,
) -> None:
    """Print a probe's figures, and write or plot it.

    Given a resolution, it designs B, T and τp to hold --max-range and --max-velocity. Given a
    --scene with a [link], it says how far that radio sees a person, a car and a drone.
    """
    options = gather(given)
    from sdrradar.emulator.scene import Scene
    from sdrradar.export.maps import PICTURE_SUFFIXES
    from sdrradar.export.paths import writable
    from sdrradar.export.probe_file import write_probe
    from sdrradar.planning.references import plan_to_send
    from sdrradar.planning.summary import figures_of
    from sdrradar.runs.live.tuning import scene_settings

    settings, overwrite = combine(options), options.get("overwrite", False)
    scene = None
    if name := settings.scene:
        scene = Scene.load(name)
        if settings.radio == "emulator":
            settings = combine(scene_settings(scene, name), options)
        if scene.illuminator:
            raise InputError(f"{name} is lit by a broadcast, and has no probe. Leave out --scene.")
    picture = None if plot is None else writable(plot, overwrite, PICTURE_SUFFIXES)
    if range_resolution is not None or velocity_resolution is not None:
        settings = _designed(settings, range_resolution, velocity_resolution)
    plan = plan_to_send(settings, over_the_air=bool(scene and scene.leakage))
    if output is not None:
        click.echo(f"Wrote {write_probe(plan, output, overwrite)}", err=True)
    if picture:
        from sdrradar.export.probe_plot import plot_probe

        plot_probe(plan, picture)
    figures = figures_of(plan)
    if scene and scene.link:
        from sdrradar.diagnostics.reach import reach_figures

        figures |= reach_figures(plan, scene)
    elif given["scene"]:
        click.echo("To see how far this set-up reaches, give the scene a [link] table.", err=True)
    click.echo(json.dumps(figures) if as_json else _table(figures))


def _designed(settings: Settings, metres: float | None, speed: float | None) -> Settings:
    from sdrradar.planning.design import design_grid
    from sdrradar.planning.grids import BANDWIDTH, CARRIER, DURATION
    from sdrradar.planning.planner import asked_window, probe_class

    if not all(1e-9 < wanted < 1e9 for wanted in (metres, speed) if wanted is not None):
        raise InputError("A resolution must be a positive number, below 1e9.")
    if settings.reference:
        raise InputError("A reference cannot be designed. Leave out the resolutions.")
    carrier, c = settings.carrier or CARRIER, settings.propagation_speed or SPEED_OF_LIGHT
    segments = probe_class(settings.waveform).coherent_intervals
    grid = design_grid(
        1 / delay_of(metres, c) if metres else settings.bandwidth or BANDWIDTH,
        segments / doppler_of(speed, carrier, c) if speed else settings.duration or DURATION,
        *asked_window(settings, carrier),
    )
    names = ("bandwidth", "duration", "delay_period", "sample_rate")
    return settings.model_copy(update={name: getattr(grid, name) for name in names})


def _table(figures: dict[str, Any]) -> str:
    def typed(key: str, unit: str) -> str:
        return as_typed(figures[key], unit)

    rows = {
        "Waveform": "{waveform}" + ", root {spread_root}" * bool(figures["spread_root"]),
        "Grid": f"--bandwidth {typed('bandwidth_hz', 'Hz')} --duration {typed('duration_s', 's')} "
        f"--delay-period {typed('delay_period_s', 's')}",
        "Frame": "M = {delay_cells}, N = {doppler_cells}; {frame_samples:,} samples at "
        + format_quantity(figures["sample_rate_hz"], "S/s"),
        "Resolution": "{range_resolution_m:.4g} m and {velocity_resolution_mps:.4g} m/s, at "
        + format_quantity(figures["carrier_hz"], "Hz"),
        "Window": "{max_range_m:.6g} m and ±{max_velocity_mps:.5g} m/s",
        "Unambiguous": "{unambiguous_range_m:.6g} m and ±{unambiguous_velocity_mps:.5g} m/s",
        "PAPR": "{papr_db:.1f} dB",
        "Energy": "{energy_db:.1f} dB at full DAC scale, against a constant envelope",
        "99% bandwidth": format_quantity(figures["occupied_bandwidth_hz"], "Hz", 3),
        "Link rate": format_quantity(figures["link_rate_bytes_per_s"], "B/s", 4) + " of 16-bit IQ",
    }
    rows |= _reach_rows(figures) if "reach" in figures else {}
    return "\n".join(f"{name:<15}{text.format(**figures)}" for name, text in rows.items())


def _reach_rows(figures: dict[str, Any]) -> dict[str, str]:
    rows = {}
    if (peak := figures["leakage_dbfs"]) is not None:
        clipping = ", which clips an ADC: lower --rx-gain or --tx-gain" * (peak > 0)
        rows["Leakage"] = f"{peak:.1f} dBFS at its peak{clipping}"
    for each in figures["reach"]:
        text = f"{_metres(each['range_m'])}, limited by "
        if each["limit"] == "noise":
            text += "noise"
        else:
            text += f"the leakage's phase noise; {_metres(each['noise_range_m'])} without it"
        text += _OBSTACLES[each["obstacle"]].format(**each)
        rows[f"Sees a {each['target']}"] = text
    return rows


def _metres(distance: float) -> str:
    return "to " + format_quantity(distance, "m", 3) if distance else "nowhere"
