"""Shows or saves the picture from a child process: without OpenGL, VTK crashes the process that it runs in."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

from calotte.files import replacing
from calotte.scene import check_field, draw
from fem.errors import CalotteError, InputError
from fem.shapes import Shape


class RenderError(CalotteError):
    """This machine cannot draw."""


def screenshot(shape: Shape, field: str, path: Path) -> None:
    if path.suffix.lower() != ".png":
        raise InputError(f'"{path}": a screenshot is a PNG; end its name with .png')
    with replacing(path) as scratch:
        scratch.touch()  # a place that cannot be written is found before the slow part
        _run_child(shape, field, str(scratch))


def show(shape: Shape, field: str) -> None:
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise RenderError("there is no display to open a window on; save a picture with --screenshot FILE.png")
    _run_child(shape, field, "")


def _run_child(shape: Shape, field: str, target: str) -> None:
    check_field(shape, field)
    # -P keeps a user's own fem.py or elements.py in the working folder from being imported.
    command = [sys.executable, "-P", "-m", "calotte.render", field, target]
    done = subprocess.run(command, input=pickle.dumps(shape), capture_output=True, check=False)
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().splitlines() or [f"exit status {done.returncode}"]
        raise RenderError(
            f"cannot draw the picture ({said[-1][:200]}). It needs OpenGL; on Debian or Ubuntu, "
            "install it with: apt-get install libegl1 libgl1 libgl1-mesa-dri"
        )


def _child(field: str, target: str) -> None:
    plotter = draw(pickle.load(sys.stdin.buffer), field, off_screen=bool(target))
    if target:
        plotter.screenshot(target)
    else:
        plotter.show(title="Calotte")


if __name__ == "__main__":
    _child(*sys.argv[1:])
