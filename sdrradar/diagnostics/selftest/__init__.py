"""A radio's self-test.

`procedure` works the radio and keeps its samples. Once the radio is closed, `analysis` passes them
to the measurements, `findings` says what limits the set-up, and `report` writes it all down.
"""
