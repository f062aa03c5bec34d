"""The joint maximum-likelihood fit, which extends Eq. (4) from one target to several.

By Eq. (7) the map is a sum of shifted copies of the probe's own ambiguity, and it is a sufficient
statistic, so the fit needs the map alone.
"""
