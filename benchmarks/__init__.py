"""Speed measurements. Run one with `python -m benchmarks.NAME`; it exits with 1 if it misses its target."""
