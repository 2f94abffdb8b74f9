"""Solving and checking from Python, and results that can present themselves."""

from collections.abc import Callable
from pathlib import Path

import fem.results
from calotte.files import Location
from fem.errors import AnalysisError, Interrupted
from fem.model import Model
from fem.structure import resolve


class Results(fem.results.Results):
    """The results of every case: `case(name)` gives one of them, `warnings` what to know before using any."""

    # Each method imports what it needs, so that a plain solve starts fast.

    def summary(self) -> str:
        """The text that `calotte solve` prints."""
        from calotte.summary import summary

        return summary(self)

    def write(self, folder: Location) -> list[Path]:
        """Writes results.json, results.csv and results.vtu, and returns their paths."""
        from calotte.export import write_all

        return write_all(self, Path(folder))

    def plot(self, field: str = "von_mises", *, case: str | None = None, screenshot: Location | None = None) -> None:
        """Shows the cut-open structure in a window, or saves it as the PNG `screenshot`.

        Without `case`, it shows the one with the highest stress.
        """
        from calotte import render

        worst = max(self.cases.values(), key=lambda each: each.max_von_mises.value)
        chosen = worst if case is None else self.case(case)
        if screenshot is None:
            render.show(chosen, field)
        else:
            render.screenshot(chosen, field, Path(screenshot))


def solve(model: Model, *, progress: Callable[[str], None] | None = None) -> Results:
    """Solves every case to the model's tolerance. A long analysis calls `progress` with a line of text now and then.

    Raises InputError, or AnalysisError if there is no answer.
    """
    try:
        return Results(**vars(fem.solve(model, progress)))
    except (AnalysisError, Interrupted) as error:
        error.results = error.results and Results(**vars(error.results))
        raise


def check(model: Model) -> tuple[str, ...]:
    """Judges a model without solving it: raises InputError, or returns the warnings."""
    return tuple(resolve(model).warnings)
