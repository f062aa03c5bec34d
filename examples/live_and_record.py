"""Run the radar, change its waveform, and record what follows.

For a real radio, give ``radio=`` and ``carrier=`` in place of the scene.
"""

from itertools import islice

import sdrradar

car = sdrradar.Target(range_m=900, velocity_mps=-30, gain_db=-50)
scene = sdrradar.Scene(targets=[car], noise_dbfs=-50)


def show(result: sdrradar.Result) -> None:
    for found in result.detections:
        print(f"frame {result.frame}: {found.range_m:.0f} m at {found.snr_db:.0f} dB")


with sdrradar.live(scene, waveform="pulsone", bandwidth="1MHz", duration="10ms") as radar:
    for result in islice(radar, 3):
        show(result)

    # At the same peak power, the spread pulsone puts far more energy on the air.
    radar.set(waveform="spread-pulsone")
    path = radar.record("car", overwrite=True)
    for result in islice(radar, 3):
        show(result)

print(f"{path} holds {len(list(sdrradar.replay(path)))} frames")
