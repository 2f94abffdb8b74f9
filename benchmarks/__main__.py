"""Runs every benchmark, each in a process of its own. The status is 1 if any misses a target."""

import subprocess
import sys

missed = []
for name in ("startup", "scaling", "nonlinear", "sweep", "tank", "head", "buckling", "liquids", "roof", "nozzle"):
    print(f"\n== {name}", flush=True)
    if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode:
        missed.append(name)
sys.exit(f"\nMissed or failed: {', '.join(missed)}" if missed else 0)
