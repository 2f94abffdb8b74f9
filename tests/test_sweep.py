"""Design studies. The hoop force of a free tube under pressure is p r, whatever else changes."""

import csv
import io
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import calotte as ca
from calotte.cli import EXAMPLES, main
from tests.helpers import single

TUBE = single((500, 0), (500, 900), 5, loads=[ca.Pressure(1)], probes=[ca.Probe("mid.way", on="s", at=0.5)])
TANK = str(EXAMPLES / "water-tank.toml")


class Counting(ThreadPoolExecutor):
    count = 0

    def submit(self, *given):
        self.count += 1
        return super().submit(*given)


def test_grid_on_local_processes_with_a_design_that_fails():
    rows = ca.sweep(TUBE, {"load.pressure.value": np.array([1, 2]), "shell.s.thickness": [2, -1, 4]})
    assert [row.get("max_von_mises") for row in rows] == pytest.approx([250, None, 125, 500, None, 250])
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
    (tmp_path / "designs.csv").write_text("load.liquid.level;title\n\n5,5;=1+1\n4;b\n", encoding="utf-16")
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


@pytest.mark.slow
def test_cluster_without_a_shared_disk_survives_the_loss_of_a_worker(tmp_path, capsys, monkeypatch):
    for name in ("nozzle.toml", "nozzle.msh"):
        (tmp_path / name).write_bytes((EXAMPLES / name).read_bytes())
    command = ["sweep", str(tmp_path / "nozzle.toml"), "--vary", "shell.barrel.thickness=10:20:8"]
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
