"""The bench console. Installed as `sdrradar.gui`.

Data flows one way. A widget calls the `Controller`, which queues a task. The `Worker` thread runs
tasks between frames, and publishes immutable snapshots, which the `Window` draws.

Imports run one way too. Each of these uses only those before it: `qt`, `formatting` and `wording`,
`model/`, `widgets/`, `map/`, `views/`, `dialogs/`, `panels/`, `window`, `application`.
"""

import os

from sdrradar.display import BINDING_VARIABLE, BINDINGS, qt_binding

# pyqtgraph must load the binding that `sdrradar.display` has checked, whichever are installed.
os.environ[BINDING_VARIABLE] = qt_binding() or BINDINGS[0]
