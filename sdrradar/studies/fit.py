"""The joint fit on the paper's grid, with each probe that has a lattice."""

from sdrradar.studies import fit_accuracy, fit_crowd, fit_resolution

EXPERIMENTS = [fit_resolution.EXPERIMENT, fit_accuracy.EXPERIMENT, fit_crowd.EXPERIMENT]
