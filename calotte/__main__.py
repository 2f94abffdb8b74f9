import sys

from calotte.cli import main

sys.exit(main())
