"""Back ends for real radios. Installed as `sdrradar.hardware`.

`pluto/` and `soapy/` each implement a `Link`: one open connection, whose calls may block or fail.
The files here are shared. `Connection` restores a link's state after a reconnect, and `Supervisor`
makes a `Radio` of it, with a deadline on every call.
"""
