"""What release 0.1.0 documented, which every later release must keep.

These tests use only that public surface. A later release may add names, options, keys and columns,
so they check for subsets. They may be added to, but never edited to let a change pass.
"""

import pytest

pytest.register_assert_rewrite("tests.released.support")
