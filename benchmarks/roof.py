"""Barrel roofs of four-node cells, in Calotte and in its peers, each as a whole command."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import meshio
import numpy as np

from benchmarks import calculix
from benchmarks.roofs import JOBS, Roof

_MODELS = {
    "linear": 'load = [{ type = "area", force = { z = -90 } }]',
    "nonlinear": 'load = [{ type = "point", at = [0, 254, 2540], force = { z = -3000 } }]\nanalysis.type = "nonlinear"',
    "vibration": 'analysis = { type = "vibration", modes = 10 }',
}
# Tells the time that rslab takes within the command, to order the unknowns and to factorise.
_CALOTTE = """import sys, time, types, calotte.cli, rslab
plain, spent = rslab.analyze, []
def timed(function, *given, **named):
    start = time.perf_counter()
    answer = function(*given, **named)
    spent.append(time.perf_counter() - start)
    return answer
def analyze(*given, **named):
    analysis = timed(plain, *given, **named)
    return types.SimpleNamespace(factor=lambda data: timed(analysis.factor, data))
rslab.analyze = analyze
status = calotte.cli.run()
open("factorising", "w").write(str(sum(spent)))
sys.exit(status)
"""


class Run(NamedTuple):
    seconds: float
    gigabytes: float
    answer: float  # the probe's sag, or the tenth frequency
    note: str = ""


def measured(command: list[str], folder: Path) -> tuple[float, float, str]:
    """Seconds, peak gigabytes and output of one process."""
    start, environment = (
        time.perf_counter(),
        os.environ | {"OMP_NUM_THREADS": "2", "PYTHONPATH": str(Path(__file__).parents[1])},
    )
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, cwd=folder, env=environment
    ) as child:
        assert child.stdout
        output, (_, status, usage) = child.stdout.read(), os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"{command[0]} failed: {output[-300:]}")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9, output


def with_calotte(roof: Roof, folder: Path) -> Run:
    mesh = meshio.Mesh(roof.points, [("quad", roof.cells)])
    mesh.write(folder / "roof.vtu")
    sides = [("x", each) for each in roof.points[[0, -1], 0]] if roof.hinged else [("y", 0), ("y", roof.length)]
    fix = json.dumps(["xyz"[each] for each in roof.held_directions])
    lines = [
        'kind = "mesh"\nmesh = "roof.vtu"',
        f"materials.main = {{ E = {roof.modulus}, nu = {roof.poisson}, density = 1 }}",
        f'shell = [{{ name = "roof", thickness = {roof.thickness} }}]',
        "support = [" + ", ".join(f"{{ at = {{ {axis} = {place} }}, fix = {fix} }}" for axis, place in sides) + ",",
        f'  {{ at = {roof.points[roof.middle].tolist()}, fix = ["y"] }}]',
        f'probe = [{{ name = "sag", at = {roof.points[roof.probe].tolist()} }}]',
        _MODELS[roof.analysis],
    ]
    (folder / "roof.toml").write_text("\n".join(lines))
    seconds, memory, output = measured([sys.executable, "-c", _CALOTTE, "solve", "--json", "roof.toml"], folder)
    results, factorising = json.loads(output), float((folder / "factorising").read_text())
    modes, cases = results.get("vibration"), results["cases"]
    answer = modes[-1]["frequency"] if modes else -cases["default"]["probes"]["sag"]["u_z"]
    return Run(
        seconds, memory, answer, f"{results['unknowns']} unknowns; {seconds - factorising:.1f} s besides factorising"
    )


def with_calculix(roof: Roof, folder: Path) -> Run:
    (folder / "job.inp").write_text(calculix.roof_deck(roof))
    seconds, memory, _ = measured(["ccx", "job"], folder)
    rows = [line.split() for line in (folder / "job.dat").read_text().splitlines() if line.strip()]
    if roof.analysis == "vibration":
        return Run(seconds, memory, next(float(row[3]) for row in rows if row[0] == "10"))
    values = [-float(row[3]) for row in rows if row[0] == str(roof.probe + 1)]
    return Run(seconds, memory, float(np.interp(3000, values[-5::2], values[-6::2])) if roof.hinged else values[0])


def with_opensees(roof: Roof, folder: Path) -> Run:
    command = [sys.executable, "-m", "benchmarks.opensees", roof.analysis, str(roof.count)]
    seconds, memory, output = measured(command, folder)
    return Run(seconds, memory, float(output.split("answer")[1].split()[0]))


def main() -> None:
    """Arguments such as linear:256 choose the jobs; linear:410:alone leaves the peers out."""
    for job in sys.argv[1:] or ("linear:80:alone", "linear:256", "linear:410:alone", "nonlinear:32", "vibration:128"):
        analysis, count, *alone = job.split(":")
        roof, programs = JOBS[analysis](int(count)), dict[str, Callable[[Roof, Path], Run]](Calotte=with_calotte)
        if not alone:
            programs |= {"CalculiX": with_calculix} if shutil.which("ccx") else {}
            programs |= {"OpenSees": with_opensees} if find_spec("openseespy") else {}
        runs: list[Run] = []
        for name, program in programs.items():
            with tempfile.TemporaryDirectory() as folder:
                runs.append(run := program(roof, Path(folder)))
            reference = roof.reference or runs[0].answer
            print(
                f"{job:18} {name:9} {run.seconds:6.1f} s {run.gigabytes:5.2f} GB  {run.answer:9.5g} "
                f"({run.answer / reference - 1:+.2%})  {run.seconds / runs[0].seconds:4.1f} x  {run.note}",
                flush=True,
            )


if __name__ == "__main__":
    main()
