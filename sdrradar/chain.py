"""The radar's block diagram.

    samples → lock → cancel → correlate → detect → estimate → report → track → results
              serial └──────────── pure: any frame, on any core ─────┘  serial

The stages are in `sdrradar.processing`. The probe supplies those that depend on the waveform.
"""

from sdrradar.dd.grid import union
from sdrradar.planning.plan import Plan
from sdrradar.processing.correlation.stage import Correlate
from sdrradar.processing.custom import CustomCanceller, CustomDetector
from sdrradar.processing.estimation.estimator import FitEchoes
from sdrradar.processing.frame import Frame
from sdrradar.processing.report import Report
from sdrradar.processing.stage import Stage
from sdrradar.processing.sync.search import SentSignal
from sdrradar.processing.sync.synchroniser import FreeRunning, Synchroniser
from sdrradar.processing.tracking.tracker import Tracker


class Chain:
    """The pure stages, as one. Each thread builds its own.

    Attributes:
        stages: In order, by role.
        span: The samples that a frame needs, counted from its first.
        reference_span: The same for a recorded reference.
    """

    def __init__(self, plan: Plan) -> None:
        probe, search, own = plan.probe, plan.search, plan.custom
        region = probe.region(plan.window)
        lobe = probe.lobe(hann=search.hann) if search.fit else None

        correlate = Correlate(search, probe.correlator(region))
        detect = CustomDetector(own.detector, search) if own.detector else probe.detector(search)
        estimate = FitEchoes(search, region, lobe) if lobe else None
        report = None if own.detector else Report(search)

        self.span = union(range(plan.grid.frame_samples), correlate.span, detect.span)
        self.reference_span = range(
            self.span.start - region.lags[-1], self.span.stop - region.lags[0]
        )
        cancel: Stage | None = None
        if plan.clutter and own.canceller:
            cancel = CustomCanceller(own.canceller, search, region.lags, self.span)
        elif plan.clutter:
            cancel = probe.canceller(search, self.span)

        roles: dict[str, Stage | None] = {
            "cancel": cancel,
            "correlate": correlate,
            "detect": detect,
            "estimate": estimate,
            "report": report,
        }
        self.stages = {role: stage for role, stage in roles.items() if stage}

    def __call__(self, frame: Frame, skip: str | None = None) -> Frame:
        """Pass an aligned frame through every stage, but for the role that is skipped."""
        for role, stage in self.stages.items():
            if role != skip:
                frame = stage(frame)
        return frame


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
    return Tracker(plan.grid.duration, (plan.range_cell, plan.velocity_cell), first_id)
