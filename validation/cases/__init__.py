"""The cases: each sets what was printed, the author's method and the solver side by side."""
