import sys

from calotte.cli import run

sys.exit(run())
