"""`python -m sdrradar`."""

import sys

from sdrradar.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
