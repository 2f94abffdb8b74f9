"""Solves the designs on any executor, and keeps each row as it comes, so that a stopped study can go on."""

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import fem
from calotte.files import Location, writing_to
from calotte.studies.designs import Design, grid
from calotte.studies.paths import changed, result_at, route
from fem.errors import CalotteError, InputError
from fem.model import Model
from fem.results import Results

Row = dict[str, Any]

_ONE_THREAD = {f"{each}_NUM_THREADS": "1" for each in ("OMP", "OPENBLAS", "MKL", "RAYON")}
_AHEAD = 256  # designs that wait at an executor of unknown size


def _usual(results: Results) -> Row:
    """The worst over all cases."""
    cases = results.cases.values()
    modes = [case.buckling[0] for case in cases if case.buckling]
    events = [each[0].factor for case in cases for each in (case.limit_points, case.bifurcations) if each]
    special = {
        "buckling": {"buckling_factor": min((each.factor for each in modes), default=None)},
        "vibration": {"frequency": min((each.frequency for each in results.vibration), default=None)},
        "nonlinear": {"unstable_at": min(events, default=None)},
    }
    peaks = {
        name: max(getattr(case, name).value for case in cases)
        for name in ("max_von_mises", "max_displacement")
        if cases
    }
    errors = [each.error_estimate for group in (list(cases), modes, results.vibration[:1]) for each in group]
    return special.get(results.model.analysis.type, {}) | peaks | {"error_estimate": max(errors, default=None)}


def solve_design(model: Model, design: Design, columns: Sequence[str]) -> Row:
    try:
        results = fem.solve(changed(model, design))
        whole = results.to_dict() if columns else {}
        values = {path: result_at(whole, path) for path in columns} or _usual(results)
    except CalotteError as error:
        return {"warnings": "", "failure": "; ".join(str(error).splitlines())}
    return values | {"warnings": " ".join(results.warnings), "failure": ""}


def _outcomes(
    executor: Executor, model: Model, pending: dict[str, Design], columns: Sequence[str], ahead: int
) -> Iterator[tuple[str, Row | BaseException]]:
    """Takes designs out of `pending` until it is empty or the executor breaks."""
    running: dict[Future[Row], str] = {}
    broken = False
    try:
        while running or (pending and not broken):
            while pending and not broken and len(running) < ahead:
                key = next(iter(pending))
                try:
                    running[executor.submit(solve_design, model, pending[key], columns)] = key
                    del pending[key]
                except BrokenExecutor:
                    broken = True
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.exception() or future.result()
    finally:
        for future in running:
            future.cancel()


def _locally(
    model: Model, pending: dict[str, Design], columns: Sequence[str], jobs: int
) -> Iterator[tuple[str, Row | BaseException]]:
    """A process that dies takes the whole pool along, so each design that was under way is tried again alone."""
    from loky import ProcessPoolExecutor

    designs = dict(pending)
    while pending:
        pool, suspects = ProcessPoolExecutor(min(jobs, len(pending)), env=_ONE_THREAD), []
        try:
            for key, outcome in _outcomes(pool, model, pending, columns, 3 * jobs):
                if isinstance(outcome, BrokenExecutor) and len(designs) > 1:
                    suspects.append(key)
                else:
                    yield key, outcome
        finally:
            pool.shutdown(kill_workers=True)
        for key in suspects:
            yield from _locally(model, {key: designs[key]}, columns, 1)


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else repr(value)


def _keys(model: Model, designs: Sequence[Design], columns: Sequence[str]) -> list[str]:
    """A kept row serves only the same design of the same model."""
    from importlib.metadata import version

    mesh = model.mesh and [model.mesh.points, model.mesh.cells, model.mesh.groups]
    common = json.dumps([version("calotte"), repr(replace(model, mesh=None)), mesh, list(columns)], default=_plain)
    digest = hashlib.sha256(common.encode()).hexdigest()
    return [hashlib.sha256(json.dumps([digest, each], default=_plain).encode()).hexdigest()[:24] for each in designs]


def _kept(journal: Path) -> dict[str, Row]:
    rows = {}
    for line in journal.read_text(encoding="utf-8", errors="replace").splitlines() if journal.is_file() else ():
        try:
            rows.update(json.loads(line))
        except (ValueError, TypeError):  # the line that an interruption cut short
            continue
    return rows


def sweep(
    model: Model,
    designs: Mapping[str, Iterable[Any]] | Sequence[Mapping[str, Any]],
    *,
    results: Sequence[str] = (),
    out: Location | None = None,
    executor: Executor | None = None,
    jobs: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> list[Row]:
    """Solves a model for many designs, and returns a row for each: its values, results, "warnings" and "failure".

    `designs` maps paths such as "shell.wall.thickness" to lists, of which every combination is taken, or lists the
    designs. `results` are paths into results.json. With `out`, that folder gets sweep.csv and sweep.png, and a study
    that was stopped goes on where it was. Without an `executor`, `jobs` local processes run; by default one a core.
    """
    from loky import cpu_count

    from calotte.studies.table import write_table

    listed = grid(designs) if isinstance(designs, Mapping) else grid({}, [dict(each) for each in designs])
    for path in {path for each in listed for path in each}:
        route(model, path)
    if jobs is not None and jobs < 1:
        raise InputError("`jobs` must be 1 or more")
    columns = [results] if isinstance(results, str) else results
    keys, journal = _keys(model, listed, columns), Path(os.devnull) if out is None else Path(out) / "sweep.journal"
    with ExitStack() as stack:
        with writing_to(journal):
            journal.parent.mkdir(parents=True, exist_ok=True)
            rows, file = _kept(journal), stack.enter_context(journal.open("a", encoding="utf-8"))
        pending = {key: each for key, each in zip(keys, listed, strict=True) if key not in rows}
        done, total = len(set(keys)) - len(pending), len(set(keys))
        outcomes: Any = (
            _outcomes(executor, model, pending, columns, _AHEAD)
            if executor
            else _locally(model, pending, columns, jobs or cpu_count())
        )
        for key, outcome in stack.enter_context(closing(outcomes)):
            if isinstance(outcome, BaseException):  # not kept, so that the next run tries it again
                rows[key] = {"warnings": "", "failure": f"its worker failed: {outcome!r}"}
            else:
                rows[key] = outcome
                print(f"\n{json.dumps({key: outcome})}", end="", file=file, flush=True)
            done += 1
            if progress:
                progress(f"[{'#' * (30 * done // total):-<30}] {done} of {total} designs")
    lost = {"warnings": "", "failure": "the executor broke down before its turn"}
    table = [design | rows.get(key, lost) for key, design in zip(keys, listed, strict=True)]
    if out is not None:
        write_table(table, list(listed[0]), model, Path(out))
    return table
