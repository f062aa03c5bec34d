"""The stages of the chain, a folder for each role. `sdrradar.chain` puts them in order.

Nothing here has a thread, a file or a clock, or knows which waveform is sent. Units, axes and
equation numbers are as in `sdrradar.dd`. A *place* is a pair (lag, bin), whole or not.
"""
