import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public_data():
    """The folder of other people's recordings, which cannot be shipped with the project."""
    folder = os.environ.get("SDRRADAR_PUBLIC_DATA")
    if not folder:
        pytest.skip("set SDRRADAR_PUBLIC_DATA to the folder of public recordings")
    return Path(folder)
