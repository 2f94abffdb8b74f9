"""A `Mesh` from a file of any format, or from a mesh of meshio or pyvista."""

import contextlib
import io
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from meshes.abaqus import read_abaqus
from meshes.curves import GeometryError
from meshes.gmsh import group_name, physical_names, read_gmsh
from meshes.nastran import read_nastran
from meshes.surface import CORNERS, Mesh, MeshBuilder

_LARGEST_FILE = 500_000_000  # bytes
_MOST_VALUES = 256  # an integer array with more is no list of groups


def read_mesh(path: Path) -> Mesh:
    try:
        return _read(path)
    except GeometryError:
        raise
    except OSError as error:
        raise GeometryError(f"cannot read {error.filename or path} ({error.strerror}); check its path") from None
    except ImportError as error:
        raise GeometryError(f"this format needs the Python package {error.name}; install it") from None
    except Exception as error:  # a damaged file can make another library's reader fail in any way
        raise GeometryError(f"the file is damaged, or not of the format that its name says ({error})") from None


def _text(path: Path) -> str:
    data = path.read_bytes()
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _read(path: Path) -> Mesh:
    suffix = path.suffix.lower()
    if path.stat().st_size > _LARGEST_FILE or not path.is_file():
        raise GeometryError(
            f"it is no file, or larger than {_LARGEST_FILE // 10**6} MB; check that it is the right one"
        )
    if suffix == ".inp":
        return read_abaqus(path, _text)
    if suffix in (".bdf", ".nas", ".fem", ".dat"):
        return read_nastran(_text(path))
    data = path.read_bytes()
    gmsh = re.search(rb"\$MeshFormat\s+(\S+) (\d)", data[:4096])
    if gmsh and gmsh[1] == b"4.1":
        return read_gmsh(data, binary=gmsh[2] == b"1")
    if suffix == ".stl" and data.lstrip()[:5].lower() == b"solid" and b"vertex" in data[:2000].lower():
        return _read_stl(data)
    if suffix == ".vtp" or (suffix == ".vtk" and b"POLYDATA" in data[:1024]):
        import pyvista

        return from_object(pyvista.read(path))
    import meshio

    formats = (
        ["gmsh"]
        if gmsh
        else [
            each
            for ending, found in meshio.extension_to_filetypes.items()
            if path.name.lower().endswith(ending)
            for each in found
        ]
    )
    if not formats:
        raise GeometryError(
            f'"{suffix}" is no known kind of mesh file; use .msh, .inp, .bdf, .vtu, .vtk, .stl or another of meshio\'s'
        )
    reader = getattr(meshio, {"dolfin-xml": "dolfin", "hmf": "hmf"}.get(formats[0], formats[0]))
    # meshio.read would print and exit, and the readers talk too.
    with (
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()),
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("ignore")
        mesh = reader.read(str(path))
    return _from_meshio(mesh, physical_names(data) if gmsh else None)


def _read_stl(data: bytes) -> Mesh:
    """ASCII, in any of its dialects. Triangles are joined where their corners are equal, and each solid is a group."""
    solids = re.split(rb"(?im)^[ \t]*solid\b(.*)$", data)
    corners = [
        np.array(re.findall(rb"(?i)vertex\s+(\S+)\s+(\S+)\s+(\S+)", body), dtype=float).reshape(-1, 3)
        for body in solids[2::2]
    ]
    points, nodes = np.unique(np.concatenate(corners) + 0.0, axis=0, return_inverse=True)
    builder = MeshBuilder()
    for name, own in zip(
        solids[1::2], np.split(nodes.ravel(), np.cumsum([len(each) for each in corners])), strict=False
    ):
        builder.add("triangle", own.reshape(-1, 3), filter(None, [name.strip().decode(errors="replace")]))
    return builder.finish(points)


def from_object(mesh: Any) -> Mesh:
    if hasattr(mesh, "cells_dict") and hasattr(mesh, "cell_sets"):
        return _from_meshio(mesh, None)
    if hasattr(mesh, "cast_to_unstructured_grid"):
        import pyvista

        return _from_meshio(pyvista.to_meshio(mesh.triangulate() if getattr(mesh, "n_strips", 0) else mesh), None)
    raise GeometryError(f"must be a file's name, or a mesh of meshio or pyvista, not {type(mesh).__name__}")


def _from_meshio(mesh: Any, names: dict[tuple[int, int], str] | None) -> Mesh:
    """Groups come from sets, from Gmsh's physical tags, and from integer arrays as "NAME=VALUE"."""
    builder = MeshBuilder()
    if names is None:
        names = {(int(each[1]), int(each[0])): name for name, each in mesh.field_data.items() if np.shape(each) == (2,)}
    sets = {name: blocks for name, blocks in mesh.cell_sets.items() if not name.startswith("gmsh:")}
    for index, block in enumerate(mesh.cells):
        polygon = {3: "triangle", 4: "quad"}.get(np.shape(block.data)[-1]) if block.type.startswith("polygon") else None
        kind = polygon or block.type
        rows = builder.add(kind, block.data)
        if not len(rows):
            continue
        for name, blocks in sets.items():
            builder.name(name, kind, rows[np.array([] if blocks[index] is None else blocks[index], dtype=np.intp)])
        for name, blocks in mesh.cell_data.items():
            values = np.asarray(blocks[index])
            if values.dtype.kind not in "iub" or values.size != len(rows) or name == "gmsh:geometrical":
                continue
            distinct = np.unique(values).tolist()
            for value in distinct if len(distinct) <= _MOST_VALUES or name == "gmsh:physical" else ():
                if name != "gmsh:physical":
                    builder.name(f"{name}={int(value)}", kind, rows[values.ravel() == value])
                elif value and not sets:  # in format 4, the tag holds only the first group of a cell
                    builder.name(
                        group_name(names, min(CORNERS[kind] - 1, 2), value), kind, rows[values.ravel() == value]
                    )
    for name, nodes in mesh.point_sets.items():
        builder.add("vertex", np.asarray(nodes), [name])
    return builder.finish(mesh.points)
