"""The radar's block diagram.

    lock → calibrate → cancel → clean → correlate → detect → estimate → angle → report → track
                                          ↑                      │
                                          └────── feedback ──────┘
    serial └────────────────────── pure: any frame, on any core ─────────────────────┘   serial

The stages are in `sdrradar.processing`. The probe supplies those that depend on the waveform.
"""

import math
from typing import Literal

from sdrradar.dd.grid import union
from sdrradar.planning.plan import Plan
from sdrradar.processing.angle.stages import EstimateAngles, MeasureDirectPath
from sdrradar.processing.cleaning.interference import RemoveInterference
from sdrradar.processing.clutter.coupler import UseCoupler
from sdrradar.processing.clutter.phase_noise import MeasurePhaseNoise
from sdrradar.processing.correlation.stage import Correlate
from sdrradar.processing.custom import CustomCanceller, CustomDetector
from sdrradar.processing.detection.response import LearnResponse, response_lags
from sdrradar.processing.estimation.estimator import FitEchoes
from sdrradar.processing.feedback.cycles import Feedback
from sdrradar.processing.feedback.echo_model import EchoModel
from sdrradar.processing.frame import Frame
from sdrradar.processing.report import Report
from sdrradar.processing.stage import Stage, through
from sdrradar.processing.sync.search import SentSignal
from sdrradar.processing.sync.synchroniser import FreeRunning, Synchroniser
from sdrradar.processing.tracking.kinds import KINDS
from sdrradar.processing.tracking.objects import ObjectTracker
from sdrradar.processing.tracking.points import PointTracker
from sdrradar.processing.tracking.tracker import Scale, Tracker


class Chain:
    """The pure stages, as one. Each process builds its own.

    Attributes:
        stages: In order.
        correlate: The one that gives a map, which is all that a frame without lock gets.
        span: The samples that a frame needs, counted from its first.
        reference_span: The same for a recorded reference.
    """

    def __init__(self, plan: Plan) -> None:
        probe, search, own = plan.probe, plan.search, plan.custom
        region = probe.region(plan.window)
        lobe = probe.lobe(hann=search.hann) if search.fit else None

        self.correlate = Correlate(search, probe.correlator(region))
        detect = probe.detector(search)
        self.span = span = union(range(plan.grid.frame_samples), self.correlate.span, detect.span)
        self.reference_span = range(span.start - region.lags[-1], span.stop - region.lags[0])
        cancel = probe.canceller(search, span) if plan.clutter and not own.canceller else None

        calibrating = _present(
            plan.cabled
            and plan.sync
            and UseCoupler(search, response_lags(search, region), span, plan.removes_phase_noise),
            search.spacing > 0 and plan.sync and MeasureDirectPath(search),
        )
        cancelling = _present(
            plan.clutter
            and own.canceller
            and CustomCanceller(own.canceller, search, region.lags, span),
            cancel,
        )
        cleaning = _present(
            plan.removes_interference and RemoveInterference(search, span),
            plan.removes_phase_noise and MeasurePhaseNoise(search, span),
        )
        searching = _present(
            self.correlate,
            plan.learns_response and LearnResponse(search, region),
            detect,
            lobe is not None and FitEchoes(search, region, lobe),
        )
        if plan.mends_holes:
            # Echoes that do not come from the map have no phase, and cannot be fed back.
            echoes = EchoModel(search, region, probe.lattice, span) if probe.needs_map else None
            searching = [Feedback(search, span, cleaning, cancel, searching, echoes)]
        boresight = math.sin(math.radians(plan.settings.boresight))
        reporting = _present(
            search.spacing > 0
            and not own.detector
            and EstimateAngles(search, boresight, None if probe.needs_map else region),
            CustomDetector(own.detector, search) if own.detector else Report(search),
        )
        self.stages = [*calibrating, *cancelling, *cleaning, *searching, *reporting]

    def __call__(self, frame: Frame) -> Frame:
        """Pass an aligned frame through every stage."""
        return through(self.stages, frame)


def _present(*stages: Stage | Literal[False] | None) -> list[Stage]:
    return [stage for stage in stages if stage]


def lock_stage(plan: Plan, span: range) -> FreeRunning:
    """The serial stage that comes first, and gives frames over the chain's `span`."""
    if not plan.sync:
        return FreeRunning(plan.search, span)
    probe = plan.probe
    signal = SentSignal(
        grid=plan.grid,
        sent=probe.frame,
        period=probe.period,
        lattice=probe.lattice,
        correlator=probe.correlator,
    )
    return Synchroniser(plan.search, span, signal, plan.max_offset)


def track_stage(plan: Plan, first_id: int = 1) -> Tracker:
    """The serial stage that comes last, after frames from any number of cores are put in order."""
    cell, floor = (plan.range_cell, plan.velocity_cell), min(plan.settings.range_offset, 0)
    scale = Scale(plan.grid.duration, *cell, floor)
    if kind := KINDS.get(plan.settings.objects):
        return ObjectTracker(scale, kind, first_id)
    return PointTracker(scale, first_id)
