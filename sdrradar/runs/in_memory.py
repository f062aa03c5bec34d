"""A run over samples that are already in memory."""

from collections.abc import Iterator

from sdrradar.arrays import Samples
from sdrradar.chain import track_stage
from sdrradar.planning.plan import Plan
from sdrradar.processing.result import Result
from sdrradar.runs.accounting import SampleAccount
from sdrradar.runs.baseband import at_baseband
from sdrradar.runs.pipeline import Pipeline
from sdrradar.stream.stored import Stored


def results_of(samples: Samples, plan: Plan) -> Iterator[Result]:
    """A result for each whole frame of ``[channel, sample]``, or of one channel."""
    pipeline, account, track = Pipeline(plan), SampleAccount(), track_stage(plan)
    layout, reference = plan.channels, None
    if plan.bistatic and layout.reference is not None:
        reference = at_baseband(Stored.of_array(samples, [layout.reference]), plan.mixing)
    pipeline.framer.start(
        at_baseband(Stored.of_array(samples, layout.aligned), plan.mixing), 0, reference
    )
    return (track(account(result, plan)) for result in iter(pipeline.next, None))
