"""Channel sounding: from each frame's map to the channel's gain against time and delay.

Nothing here has a file, thread, clock or Qt. Each class is made for one `Plan`, is fed in order,
and returns what has become complete:

    sounder = Sounder(plan)
    spectrogram, history = Spectrogram(sounder, window=0.1), RangeHistory(sounder, window=0.1)
    for result in run:                           # Each with its map.
        for sounding in sounder.add(result):     # And `sounder.flush()` at the end.
            gate = (0, 30)                       # In m. Or `sounding.gate_of(track_id)`.
            columns = spectrogram.add(sounding, gate)
            columns.time_s, columns.power_db     # [time], and [velocity, time]
            history.add(sounding).power_db       # [range, time]

| Class | Gives |
|---|---|
| `follower.Follower` | a base for those that take a whole run, across changes of plan |
| `sounder.Sounder` | a `Sounding` a frame: ``gain[time, delay]``, continuous across frames |
| `spectra.Spectrogram` | columns against `Spectrogram.velocity_mps`, for a gate of ranges |
| `spectra.RangeHistory` | columns against `RangeHistory.range_m` |
| `taps.TapFit` | the taps of a delay line that has a `Sounding`'s gain |

A constructor raises `InputError`, with the reason, for a plan or a window that cannot work. A gap,
a seek or a frame without lock needs no call: columns stop, and start again one window after it.
`Columns.time_s` says where they belong, and steps by `step` seconds in between. `power_db` is
10·log10 of an echo's |gain|², and `Columns.noise_db` is the noise on that scale.
"""
