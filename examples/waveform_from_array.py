"""Send a pulse from a NumPy array: a Barker code, repeated every 100 µs."""

import numpy as np

import sdrradar

BARKER_13 = [1, 1, 1, 1, 1, -1, -1, 1, 1, -1, 1, -1, 1]
pulse = np.repeat(BARKER_13, 2)  # Two samples a chip.

scene = sdrradar.Scene(targets=[sdrradar.Target(range_m=3000, velocity_mps=45, snr_db=30)])
(result,) = sdrradar.simulate(scene, reference=pulse, sample_rate="2MHz", delay_period="100us")

for found in result.detections:
    print(f"{found.range_m:.0f} m, {found.velocity_mps:+.0f} m/s")
sdrradar.plot(result, file="barker.png", title="Barker 13")
