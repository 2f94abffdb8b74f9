"""A `Mesh` from a file of any format, or from a mesh of meshio or pyvista.

Reading prints nothing and changes nothing that the process's threads share.
"""

import re
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from meshes.errors import GeometryError
from meshes.formats.abaqus import read_abaqus
from meshes.formats.child import read_in_child
from meshes.formats.gmsh import read_gmsh
from meshes.formats.med import read_med
from meshes.formats.meshio_meshes import from_meshio, read_with_meshio
from meshes.formats.nastran import read_nastran
from meshes.formats.stl import is_binary_stl, read_ascii_stl, read_binary_stl
from meshes.formats.text import narrowed, plain, read_bytes
from meshes.formats.vtk_grids import from_vtk, read_vtk
from meshes.surface.mesh import Mesh

_HEAD = 200_000  # bytes, in which a format must show itself
# How a line of each format begins. The format whose line comes first is the file's.
_SIGNS = {
    "gmsh": rb"\$MeshFormat\s+\d",
    "gmsh 1": rb"\$NOD\s+\d+\s+\d",
    "vtk": rb"# vtk DataFile|(?:<\?xml[^>]*>\s*)?<VTKFile",
    "ls-dyna": rb"\*KEYWORD\b",
    "abaqus": rb"\*[ \t]*(?:NODE|ELEMENT|INCLUDE|PART|HEADING)[ \t]*(?:,|\r|$)",
    "nastran": rb"BEGIN[ \t]+BULK|CEND\b|(?:GRID|CQUAD\w?|CTRIA\w)\*?[ \t,]+\d",
    "ansys": rb"/PREP7\b|NBLOCK,",
    "stl": rb"facet[ \t]+normal\b|outer[ \t]+loop\b",
    ".step": rb"ISO-10303-21;",
    ".iges": rb"[^\n]{0,72}S[ 0]{6}1$",
    ".brep": rb"DBRep_DrawableShape|CASCADE Topology V\d",
    "meshio": rb"VARIABLES[ \t]*=",  # Tecplot's, which shares .dat with Nastran
}
_SAYS_ASCII = re.compile(rb"\s*(\$MeshFormat\s+\S+\s+0\s|# vtk DataFile.*\n.*\n\s*ASCII)", re.IGNORECASE)
_BY_SUFFIX = {
    ".inp": "abaqus",
    **dict.fromkeys((".bdf", ".nas", ".fem", ".dat", ".blk"), "nastran"),
    **dict.fromkeys((".vtk", ".vtu", ".vtp", ".pvtu", ".pvtp"), "vtk"),
    ".stl": "binary stl",
    ".med": "med",
    **{".stp": ".step", ".step": ".step", ".igs": ".iges", ".iges": ".iges", ".brep": ".brep"},
}
_NOT_READ = {"gmsh 1": "Gmsh's format 1.0", "ls-dyna": "LS-DYNA's format", "ansys": "the format of Ansys APDL"}


def read_mesh(path: Path) -> Mesh:
    try:
        with np.errstate(all="ignore"):  # holds for this thread only; what is not finite is refused in the end
            return _read(path)
    except GeometryError:
        raise
    except OSError as error:
        raise GeometryError(f"cannot read {error.filename or path} ({error.strerror}); check its path") from None
    except (ValueError, IndexError, OverflowError) as error:
        raise GeometryError(f"the file is damaged ({error})") from None


def _read(path: Path) -> Mesh:
    original = read_bytes(path)
    if not original.strip():
        raise GeometryError("the file is empty: damaged, or not yet written")
    if is_binary_stl(original):
        return read_binary_stl(original)
    data = narrowed(original)
    if _SAYS_ASCII.match(plain(data[:1000])):
        data = plain(data)
    recoded = None if data == original else data
    match _format_of(path, data):
        case "gmsh":
            return read_gmsh(data)
        case "abaqus":
            return read_abaqus(path)
        case "nastran":
            return read_nastran(path)
        case "stl":
            return read_ascii_stl(data)
        case "binary stl":
            return read_binary_stl(original)
        case "med":
            return read_in_child(read_med, path)
        case "vtk":  # XML minds its own encoding, and may name files beside it
            return read_in_child(read_vtk, path, None if original.lstrip(b"\xef\xbb\xbf").startswith(b"<") else recoded)
        case "meshio":
            return read_in_child(read_with_meshio, path, recoded)
        case ".step" | ".iges" | ".brep" as suffix:
            return _read_cad(path, suffix)
        case other:
            raise GeometryError(
                f"it is in {_NOT_READ[other]}, which Calotte does not read; export it as Gmsh 4.1, Abaqus or Nastran"
            )


def _read_cad(path: Path, suffix: str) -> Mesh:
    from meshes.formats.cad import read_cad

    if not find_spec("netgen"):
        raise GeometryError(
            "a CAD file needs Calotte's extra `cad`; install it with `pip install '.[cad]'` in Calotte's folder"
        )
    return read_in_child(partial(read_cad, suffix=suffix), path)


def _format_of(path: Path, data: bytes) -> str:
    """By the content, and only if that does not tell by the name: cgx calls a deck all.msh, for one."""
    suffix = path.suffix.lower()
    if data.startswith(b"\x89HDF"):
        return "meshio" if suffix in (".cgns", ".h5m", ".hmf", ".e", ".exo", ".ex2") else "med"
    head = data[:_HEAD].replace(b"\r", b"\n")
    starts = {
        name: found.start()
        for name, sign in _SIGNS.items()
        if (found := re.search(rb"(?im)^[ \t]*(?:" + sign + rb")", head))
    }
    if starts:
        return min(starts, key=starts.__getitem__)
    if suffix == ".msh" and not head.lstrip().startswith(b"("):  # Fluent's files begin so
        raise GeometryError("it has neither Gmsh's $MeshFormat nor a deck's *NODE; check that it is the right file")
    return _BY_SUFFIX.get(suffix, "meshio")


def from_object(mesh: Any) -> Mesh:
    if hasattr(mesh, "cell_sets") and hasattr(mesh, "cells"):
        return from_meshio(mesh)
    if hasattr(mesh, "IsA") and mesh.IsA("vtkDataSet"):
        return from_vtk([mesh])
    raise GeometryError(f"must be a file's name, or a mesh of meshio or pyvista, not {type(mesh).__name__}")
