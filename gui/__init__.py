"""The bench console. Installed as `sdrradar.gui`.

The flow is one way. Panels give tasks through `controller`, the `worker` thread carries them out
between frames, and the `window` draws the `snapshots` that come back.
"""

import os

# It is the binding that `sdrradar.display` has checked, whichever others are installed.
os.environ.setdefault("PYQTGRAPH_QT_LIB", "PyQt5")
