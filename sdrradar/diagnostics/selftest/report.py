"""A self-test's report: everything that a bug report needs, as plain data."""

import platform
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from sdrradar.diagnostics.selftest.analysis import Figures
from sdrradar.diagnostics.selftest.findings import Finding, findings
from sdrradar.diagnostics.selftest.procedure import Procedure

REPORT_VERSION = 1

_PACKAGES = ("sdrradar", "numpy", "scipy", "numba", "pyFFTW", "pyadi-iio", "pylibiio")


@dataclass(frozen=True, eq=False)
class Report:
    """A self-test, however far it got.

    Attributes:
        driver: The radio's libraries and their versions, or why they did not load.
        messages: What the back end logged.
        error: What cut the test short, if anything but a signal did.
        is_interrupted: A signal did.
    """

    procedure: Procedure
    figures: Figures
    driver: str | None
    messages: list[str]
    error: str | None
    is_interrupted: bool

    @property
    def outcome(self) -> str:
        """It is "complete" if the leakage could be measured, whatever limits were found."""
        if self.is_interrupted and not self.error:
            return "interrupted"
        return "complete" if self.figures.leakage and not self.error else "failed"

    @property
    def findings(self) -> list[Finding]:
        return findings(self.figures, self.procedure.plan)

    def as_data(self) -> dict[str, Any]:
        procedure = self.procedure
        return {
            "version": REPORT_VERSION,
            "created": datetime.now(UTC).isoformat(timespec="seconds"),
            "outcome": self.outcome,
            "error": self.error,
            "radio": procedure.settings.radio,
            "software": {
                "python": platform.python_version(),
                "platform": platform.platform(),
                "driver": self.driver,
                **{name: _version(name) for name in _PACKAGES},
            },
            "asked": asdict(procedure.asked),
            "read_back": procedure.tuned and asdict(procedure.tuned),
            "settings": procedure.plan.settings.model_dump(mode="json", exclude_none=True),
            "scene": procedure.scene and procedure.scene.tables(),
            "figures": asdict(self.figures),
            "findings": [asdict(each) for each in self.findings],
            "messages": self.messages,
        }


def _version(package: str) -> str | None:
    try:
        return version(package)
    except PackageNotFoundError:
        return None
