"""The paper's heat maps and its remarks on the probes. There is no noise, and nothing is random."""

from sdrradar.studies import map_lattices, map_scenes

EXPERIMENTS = [map_scenes.EXPERIMENT, map_lattices.EXPERIMENT]
