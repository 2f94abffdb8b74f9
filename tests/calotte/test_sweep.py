"""Design studies. The hoop force of a free tube under pressure is p r, whatever else changes."""

import csv
import io
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import meshio
import numpy as np
import pytest

import calotte as ca
from calotte.cli import EXAMPLES, main
from calotte.studies.table import _plot
from tests.helpers import STEEL, single
from validation.models import meshed

TUBE = single((500, 0), (500, 900), 5, loads=[ca.Pressure(1)], probes=[ca.Probe("mid.way", on="s", at=0.5)])
TANK = str(EXAMPLES / "water-tank.toml")


class Counting(ThreadPoolExecutor):
    count = 0

    def submit(self, *given):
        self.count += 1
        return super().submit(*given)


def test_grid_on_local_processes_with_a_design_that_fails():
    rows = ca.sweep(TUBE, {"load.pressure.value": np.array([1, 2]), "shell.s.thickness": [2, -1, 4]})
    assert [row["max_von_mises"] for row in rows] == pytest.approx([250, None, 125, 500, None, 250])
    assert ["greater than zero" in row["failure"] for row in rows] == [False, True, False] * 2


def test_listed_designs_and_chosen_results():
    designs = [{"points.a.r": radius, "points.b.r": radius, "materials.main.e": 1e5} for radius in (100, 300)]
    rows = ca.sweep(
        TUBE, designs, results=["probes.mid.way.N_t", "cases.default.probes.mid.way.u_r"], executor=Counting()
    )
    assert [list(row.values())[3:5] for row in rows] == [pytest.approx([100, 0.02]), pytest.approx([300, 0.18])]


def test_stopped_study_goes_on_and_a_changed_model_starts_anew(tmp_path):
    designs = {"shell.s.thickness": [1, 2, 4, 5, 10]}

    def stop(text):
        if "3 of 5" in text:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ca.sweep(TUBE, designs, out=tmp_path, executor=Counting(1), progress=stop)
    with (tmp_path / "sweep.journal").open("a") as journal:
        journal.write('\n{"cut sho')
    ca.sweep(TUBE, designs, out=tmp_path, executor=(second := Counting()))
    rows = list(csv.DictReader(io.StringIO((tmp_path / "sweep.csv").read_text())))
    assert ([float(row["max_von_mises"]) for row in rows], second.count) == (pytest.approx([500, 250, 125, 100, 50]), 2)
    assert (tmp_path / "sweep.png").stat().st_size > 10_000
    doubled = ca.sweep(replace(TUBE, loads=[ca.Pressure(2)]), designs, out=tmp_path, executor=Counting())
    assert doubled[0]["max_von_mises"] == pytest.approx(1000)


class Fatal:
    """Ends the process that unpacks it, as a lack of memory would."""

    def __reduce__(self):
        return os._exit, (1,)


@pytest.mark.slow
def test_design_that_kills_its_process_fails_alone():
    rows = ca.sweep(TUBE, {"shell.s.thickness": [1, Fatal(), 2, 4, 5]}, jobs=1)
    assert [row.get("max_von_mises") for row in rows] == pytest.approx([500, None, 250, 125, 100])
    assert "worker failed" in rows[1]["failure"]


def test_command_with_a_range_and_a_table(tmp_path, capsys):
    (tmp_path / "designs.csv").write_text("load.liquid.level;;title;\n\n5,5;;=1+1;\n4;;b\n", encoding="utf-16")
    assert (
        main(
            ["sweep", TANK, "--vary", "shell.wall.thickness=20 cm:40 cm:3", "--designs", str(tmp_path / "designs.csv")]
        )
        == 0
    )
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert list(rows[1].values())[:3] == ["5.5", "'=1+1", "30 cm"]
    assert (len(rows), float(rows[1]["max_von_mises"])) == (
        6,
        pytest.approx(ca.solve(ca.load(TANK)).case().max_von_mises.value),
    )


@pytest.mark.parametrize(
    ("option", "expected"),
    [
        ("shell.wal.thickness=1,2", 'mean "wall"'),
        ("shell.wall.thickness=1:2", "FIRST:LAST:COUNT"),
        ("shell.wall.thickness=1 m:20 cm:3", "one unit"),
        ("shell.wall.thickness=1:2:99999999999", "count"),
        ("thickness", "write it"),
    ],
)
def test_mistake_is_told_before_any_solve(option, expected, capsys):
    assert main(["sweep", TANK, "--vary", option]) == 2
    assert expected in capsys.readouterr().err


def tube_mesh(radius):
    return ca.parametric_mesh(lambda u, v: (radius * np.cos(2 * np.pi * u), radius * np.sin(2 * np.pi * u), v), 16, 1)


MESHED_TUBE = meshed(tube_mesh(10), 0.1, STEEL, [], [ca.Pressure(1)])


def test_meshes_count_by_content(tmp_path):
    rows = ca.sweep(MESHED_TUBE, {"mesh": [tube_mesh(10), tube_mesh(20)]}, executor=Counting())
    assert [row["max_von_mises"] for row in rows] == pytest.approx([100, 200], rel=0.02)

    class WithoutTheDisk(Counting):
        def submit(self, *given):
            path.unlink()
            return super().submit(*given)

    path = tmp_path / "tube.vtu"
    for radius in 10, 30:
        mesh = tube_mesh(radius)
        meshio.Mesh(mesh.points, {"quad9": mesh.cells["quad9"]}).write(path)
        good, bad = ca.sweep(MESHED_TUBE, {"mesh": [str(path), "lost.vtu"]}, out=tmp_path, executor=WithoutTheDisk())
        assert good["max_von_mises"] == pytest.approx(10 * radius, rel=0.02)
        assert "lost.vtu" in bad["failure"]


def test_missing_result_leaves_its_cell_empty():
    cap, columns = ca.load(EXAMPLES / "snapping-cap.toml"), ["max_von_mises", "limit_points.1.factor"]
    thin, thick = ca.sweep(cap, {"shell.cap.thickness": [4, 8]}, results=columns, executor=Counting())
    assert list(thick) == ["shell.cap.thickness", *columns, "error_estimate", "warnings", "failure"]
    assert (thin[columns[1]] < 1, thick[columns[1]], thick[columns[0]] > 0, thick["failure"]) == (True, None, True, "")
    linear, _ = ca.sweep(cap, {"analysis.type": ["linear", "buckling"]}, results="buckling_factor", executor=Counting())
    assert (linear["buckling_factor"], linear["failure"]) == (None, "")


def test_mistyped_result_stops_the_study(capsys):
    assert main(["sweep", TANK, "--vary", "shell.wall.thickness=0.2:0.4:5000", "--result", "probes.fot.M_s"]) == 2
    assert 'mean "foot"' in capsys.readouterr().err


@pytest.mark.parametrize(
    ("model", "designs", "expected"),
    [
        (TUBE, {"shell.s.thickness": [1], "shell.1.thickness": [2]}, "the same value"),
        (TUBE, [{"points.a.r": 1, "points.a": (2, 0)}], "the same value"),
        (TANK, {"shell.wall.thickness": [1]}, "calotte.load"),
    ],
)
def test_mistake_from_python(model, designs, expected):
    with pytest.raises(ca.InputError, match=expected):
        ca.sweep(model, designs)


def test_executor_that_is_shut_down_leaves_rows_for_the_next_run(tmp_path):
    designs, first = {"shell.s.thickness": np.arange(1, 301)}, Counting(1)
    rows = ca.sweep(TUBE, designs, out=tmp_path, executor=first, progress=lambda _: first.shutdown(cancel_futures=True))
    lost = sum("worker failed" in row["failure"] for row in rows)
    rows = ca.sweep(TUBE, designs, out=tmp_path, executor=(second := Counting()))
    assert 0 < lost == second.count < 300
    assert [row["max_von_mises"] for row in rows] == pytest.approx(500 / designs["shell.s.thickness"])


def test_plot_places_values_in_the_units_of_the_model():
    path, tank = "shell.wall.thickness", ca.load(TANK)
    rows = ca.sweep(tank, [{}, *({path: each} for each in ("50 cm", "1 kg", 0.2, "100 mm"))], executor=Counting())
    assert _plot(rows, [path], tank).axes[0].lines[0].get_xdata() == pytest.approx([0.1, 0.2, 0.3, 0.5])


@pytest.mark.slow
def test_cluster_without_a_shared_disk_survives_the_loss_of_a_worker(tmp_path, capsys, monkeypatch):
    for name in ("nozzle-mesh.toml", "nozzle.msh"):
        (tmp_path / name).write_bytes((EXAMPLES / name).read_bytes())
    command = ["sweep", str(tmp_path / "nozzle-mesh.toml"), "--vary", "shell.barrel.thickness=10:20:8"]
    assert main(command) == 0
    local, book = capsys.readouterr().out, tmp_path / "scheduler.json"

    def start(*words):
        shared = [
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            book,
        ]
        return subprocess.Popen(
            [sys.executable, "-m", "dask", *words, *shared], env=os.environ | {"OMP_NUM_THREADS": "1"}
        )

    processes = [
        start("scheduler", "--port", "0"),
        *(start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)),
    ]
    try:
        from distributed import Client

        with Client(scheduler_file=str(book), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)

        def sweep(model, designs, progress, **rest):
            (tmp_path / "nozzle.msh").unlink()
            return ca.sweep(model, designs, progress=lambda text: "3 of 8" in text and processes[1].kill(), **rest)

        monkeypatch.setattr("calotte.studies.command.sweep", sweep)
        assert main([*command, "--scheduler", json.loads(book.read_text())["address"]]) == 0
        assert processes[1].poll() is not None
        assert capsys.readouterr().out == local
    finally:
        for each in processes:
            each.kill()
            each.wait()
