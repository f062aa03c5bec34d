"""A cheap experiment, for testing how experiments are run."""

import csv

from sdrradar.studies.framework.experiment import Experiment, Sweep, cases, column


def draw_number(random, scale):
    return [{"number": scale * random.uniform()}]


def plot_numbers(table):
    from sdrradar.studies.framework import (
        plotting,  # Workers that only draw numbers start sooner without it.
    )

    figure, (axes,) = plotting.panels(1, 1, 0.5)
    axes.plot(column(table, "number"))
    axes.set_axis_off()
    return figure


NUMBERS = Experiment(
    name="numbers",
    trial=draw_number,
    full=Sweep(cases(scale=(1, 10)), 6),
    quick=Sweep(cases(scale=(10,)), 2),
    figures={"numbers": plot_numbers},
    batch=2,
)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def read_csv(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))
