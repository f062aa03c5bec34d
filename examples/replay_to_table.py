"""Replay a recording into pandas, and draw its last frame. It needs ``pip install pandas``.

Name a recording as the argument, or leave it out for one of the project's own.
"""

import sys
from pathlib import Path

import pandas as pd

import sdrradar

BUNDLED = Path(__file__).parents[1] / "recordings" / "pulsone.sigmf-meta"
path = sys.argv[1] if len(sys.argv) > 1 else BUNDLED

results = list(sdrradar.replay(path, seconds=1))
detections = pd.DataFrame(sdrradar.detection_table(results))
detections.to_csv("detections.csv", index=False)

tracked = detections[detections["track"] > 0]
print(tracked.groupby("track")[["range_m", "velocity_mps", "snr_db"]].mean().round(1))
sdrradar.plot(results[-1], file="last-frame.png")
