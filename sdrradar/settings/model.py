"""The options. Each is None where its default depends on the others or on the source."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, StrictBool, StrictInt

from sdrradar.documents import Document
from sdrradar.settings.option import Option
from sdrradar.stream.layout import MAX_CHANNELS
from sdrradar.waveforms import check_waveform, waveform_names

_Positive = Annotated[float, Field(gt=0, ge=1e-15, le=1e15)]
_Ppm = Annotated[str, Field(pattern="ppm$")]
_Gain = Annotated[float, Field(ge=-200, le=200)]
_Count = Annotated[StrictInt, Field(ge=1, le=2**53)]
_Index = Annotated[StrictInt, Field(ge=0, le=2**64)]
_Text = Annotated[str, Field(min_length=1, pattern=r"^[^\x00]*$")]


class Settings(Document):
    """What the radar transmits, where its samples come from, and how it processes them."""

    waveform: Annotated[
        Annotated[str, AfterValidator(check_waveform)] | None,
        Option("The probe. [default: pulsone]", choices=waveform_names),
    ] = None
    bandwidth: Annotated[_Positive | None, Option("B. [default: 4MHz]", "Hz")] = None
    duration: Annotated[_Positive | None, Option("T, one frame. [default: 20ms]", "s")] = None
    delay_period: Annotated[
        _Positive | None, Option("τp. [default: 100us, or the reference's length]", "s")
    ] = None
    sample_rate: Annotated[_Positive | None, Option("fs. [default: 2B]", "Hz")] = None
    carrier: Annotated[
        _Positive | None,
        Option(
            "fc. A real radio must be given one. "
            "[default: 1GHz, or for real samples the middle of the reference's band]",
            "Hz",
        ),
    ] = None
    propagation_speed: Annotated[
        Annotated[float, Field(ge=1, le=3e8)] | None,
        Option("c, such as 343 for sound in air. [default: that of light]", "m/s"),
    ] = None
    spread_root: Annotated[
        _Count | None,
        Option("u, which sets the spread pulsone's lattice. [default: the best for the window]"),
    ] = None
    reference: Annotated[
        _Text | None,
        Option(
            "In place of --waveform: one pulse or period of any transmission, "
            "or a recording of the transmitter as long as the one replayed.",
            metavar="FILE",
            is_path=True,
        ),
    ] = None
    reference_channel: Annotated[
        _Index | None,
        Option(
            "The channel that hears the transmitter: through a cable if --waveform is named, "
            "and otherwise as a recorded reference. With --reference, a channel of that file."
        ),
    ] = None
    reference_variable: Annotated[
        _Text | None,
        Option("The reference's array, in --reference or in the file replayed.", metavar="NAME"),
    ] = None
    reference_format: Annotated[
        _Text | None, Option("A raw reference's sample type. [default: --format]", metavar="TYPE")
    ] = None

    max_delay: Annotated[_Positive | None, Option("The window's end. [default: 0.9τp]", "s")] = None
    max_doppler: Annotated[
        _Positive | None, Option("The window reaches ± this. [default: 0.4/τp]", "Hz")
    ] = None
    max_range: Annotated[_Positive | None, Option("In place of --max-delay.", "m")] = None
    max_velocity: Annotated[_Positive | None, Option("In place of --max-doppler.", "m/s")] = None

    radio: Annotated[
        _Text, Option("emulator, pluto:URI or soapy:ARGS.", metavar="RADIO", only="live")
    ] = "emulator"
    tx_gain: Annotated[
        _Gain | None, Option("On the radio's own scale. [default: low]", "dB", only="live")
    ] = None
    rx_gain: Annotated[
        _Gain | None, Option("On the radio's own scale. [default: moderate]", "dB", only="live")
    ] = None
    burst: Annotated[
        _Count | None,
        Option("Capture bursts of N frames, for rates that the link cannot stream.", only="live"),
    ] = None
    receive_only: Annotated[
        StrictBool, Option("Never transmit: the probe comes from elsewhere.", only="live")
    ] = False
    scene: Annotated[
        _Text | None,
        Option(
            "The emulator's scene, or the truth of a recording: a file or a bundled name. "
            "[default: demo]",
            metavar="FILE",
            is_path=True,
        ),
    ] = None
    seed: Annotated[_Index, Option("The emulator's random seed.", only="live")] = 0

    format: Annotated[
        _Text | None,
        Option("A raw file's sample type: cf32, cs16, cs8, cu8, rf32, ...", metavar="TYPE"),
    ] = None
    channels: Annotated[
        Annotated[StrictInt, Field(ge=1, le=MAX_CHANNELS)] | None,
        Option(
            "Receive channels to open, or those interleaved in a raw file. "
            "[default: as few as needed]"
        ),
    ] = None
    channel: Annotated[
        _Index, Option("Without --spacing, the one channel to process, counted from 0.")
    ] = 0
    spacing: Annotated[
        _Positive | None,
        Option("From each antenna to the next, in a line. All of them are then processed.", "m"),
    ] = None
    boresight: Annotated[
        float,
        Field(ge=-90, le=90),
        Option("The angle that a target straight ahead reads without this option.", "deg"),
    ] = 0.0
    variable: Annotated[
        _Text | None,
        Option(
            "The array or archive member to read. I,Q names two real arrays.",
            metavar="NAME",
            only="replay",
        ),
    ] = None
    pulses: Annotated[
        Literal["rows", "columns"] | None,
        Option("A matrix holds consecutive periods, one in each row or column.", only="replay"),
    ] = None
    real: Annotated[
        StrictBool | None,
        Option(
            "A WAV's tracks are real channels; --no-real makes them I and Q. "
            "[default: real only if they are the same, or one is silent]",
            only="replay",
        ),
    ] = None
    swap_iq: Annotated[
        StrictBool, Option("Exchange I and Q, which mirrors the spectrum.", only="replay")
    ] = False

    sync: Annotated[
        Literal["direct-path", "none"] | None,
        Option(
            "direct-path: the strongest static path is zero range. none: sample 0 starts a frame. "
            "[default: direct-path on a real radio]"
        ),
    ] = None
    max_offset: Annotated[
        _Positive | _Ppm | None,
        Option(
            "The largest oscillator offset that sync looks for, in Hz or as 30ppm of the carrier. "
            "[default: 2/T or 20Hz]",
            "Hz",
            takes_ppm=True,
        ),
    ] = None
    range_offset: Annotated[float, Field(ge=-1e9, le=1e9), Option("Added to every range.", "m")] = (
        0.0
    )
    interference: Annotated[
        Literal["remove", "none"] | None,
        Option(
            "remove blanks packets and subtracts carriers. "
            "[default: remove on a real radio, or in a scene that has some]"
        ),
    ] = None
    phase_noise: Annotated[
        Literal["remove", "none"],
        Option("With --clutter static, remove also takes out those paths' phase noise."),
    ] = "remove"
    response: Annotated[
        Literal["direct-path", "ideal"],
        Option("With sync, direct-path learns how filters and cables shape every echo."),
    ] = "direct-path"
    clutter: Annotated[
        Literal["static", "none"] | None,
        Option("static cancels leakage and fixed echoes. [default: static on a real radio]"),
    ] = None
    taper: Annotated[
        Literal["none", "hann"], Option("hann lowers Doppler sidelobes, and widens the main lobe.")
    ] = "none"
    estimator: Annotated[
        Literal["peaks", "fit"] | None,
        Option("fit separates targets within a cell. [default: fit, where the probe allows]"),
    ] = None
    objects: Annotated[
        Literal["points", "people", "vehicles"],
        Option("What tracks follow: each detection, or bodies that are made of several."),
    ] = "points"
    model_error: Annotated[
        float,
        Field(ge=-100, le=0),
        Option("How far below an echo the fit puts a misfit down to distortion.", "dB"),
    ] = -27.0
    image_level: Annotated[
        float,
        Field(ge=-200, le=0),
        Option("The receiver's IQ image of an echo is at most this strong.", "dB"),
    ] = -24.4
    static_drift: Annotated[
        float,
        Field(ge=-200, le=0),
        Option("The part of a static path that may change within a frame.", "dB"),
    ] = -34.9
    pfa: Annotated[
        float,
        Field(gt=0, ge=1e-100, le=0.1),
        Option("Expected false detections per resolution cell.", "", metavar="P"),
    ] = 1e-8


class Outputs(Document):
    """How long a command runs, and where its results go."""

    frames: Annotated[_Count | None, Option("Stop after N frames.")] = None
    seconds: Annotated[
        _Positive | None, Option("Stop after this long on the receiver's clock.", "s")
    ] = None
    start: Annotated[
        Annotated[float, Field(ge=0, le=1e9)] | None,
        Option("Begin at this time.", "s", only="replay"),
    ] = None
    start_frame: Annotated[_Index | None, Option("Begin at this frame.", only="replay")] = None
    loop: Annotated[StrictBool, Option("Begin again at the end.", only="replay")] = False
    headless: Annotated[StrictBool, Option("Open no window, and run as fast as possible.")] = False
    json_lines: Annotated[
        StrictBool, Field(alias="json"), Option("Write a line of JSON a frame to standard output.")
    ] = False
    csv: Annotated[
        _Text | None, Option("Write the detections as CSV.", metavar="FILE", is_path=True)
    ] = None
    save_map: Annotated[
        _Text | None, Option("Save the last frame's map.", metavar="FILE.npz", is_path=True)
    ] = None
    save_channel: Annotated[
        _Text | None,
        Option(
            "Save the whole run's gain against time and delay, which a scene can play.",
            metavar="FILE.npz",
            is_path=True,
        ),
    ] = None
    save_picture: Annotated[
        _Text | None,
        Option("Draw the last frame's map as PNG, PDF or SVG.", metavar="FILE", is_path=True),
    ] = None
    record: Annotated[
        _Text | None,
        Option("Record the received samples as SigMF.", metavar="PATH", only="live", is_path=True),
    ] = None
    record_format: Annotated[
        Literal["cf32", "cs16"], Option("cs16 halves a recording's size.", only="live")
    ] = "cf32"
    overwrite: Annotated[StrictBool, Option("Replace files that exist.")] = False
    score: Annotated[
        StrictBool, Option("Compare with the scene's truth, and exit with 1 if they differ.")
    ] = False
    workers: Annotated[
        Annotated[StrictInt, Field(ge=1, le=1024)] | None,
        Option("Processes for a long headless replay. [default: one a core]", only="replay"),
    ] = None
    scheduler: Annotated[
        _Text | None,
        Option("Run a headless replay on this Dask scheduler.", metavar="ADDRESS", only="replay"),
    ] = None
