"""Speed, accuracy and endurance, measured outside the test suite."""

import os

# As the commands do. It must be set before NumPy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
