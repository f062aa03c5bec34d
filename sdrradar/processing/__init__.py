"""From a frame's samples to its targets: sync, clutter, cross-ambiguity, detection, fit, tracks."""
