"""CPU times, which are the only results of any study that the seed does not fix."""

from sdrradar.studies import cost_fit, cost_maps

EXPERIMENTS = [cost_maps.EXPERIMENT, cost_fit.EXPERIMENT]
