"""The bench console. Installed as `sdrradar.gui`.

Data flows one way. A widget calls the `Controller`, which queues a task. The `Worker` thread runs
tasks between frames, and publishes immutable snapshots, which the `Window` draws.

Imports run one way too. Each of these uses only those before it: `qt` and `formatting`, `model/`,
`widgets/`, `map/`, `dialogs/`, `panels/`, `window`, `application`.
"""

import os

# It is the binding that `sdrradar.display` has checked, whichever others are installed.
os.environ.setdefault("PYQTGRAPH_QT_LIB", "PyQt5")
