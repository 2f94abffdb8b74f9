"""Reading text as editors and spreadsheets save it, and writing files whole or not at all."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fem.errors import InputError

Location = str | os.PathLike[str]

LARGEST_TEXT = 20_000_000  # bytes


def read_text(path: Path) -> str:
    """UTF-8, UTF-16 or Windows-1252, with any line ends."""
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_TEXT + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the file ({getattr(error, 'strerror', error)}); check its path") from None
    if len(data) > LARGEST_TEXT:
        raise InputError(f"the file is larger than {LARGEST_TEXT // 10**6} MB; check that it is the right one")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InputError("this is not a text file; save it as UTF-8")


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path} ({error.strerror}); choose another place") from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a scratch name to write to. Only a finished file takes the place of `path`."""
    scratch = path.parent / f".{path.stem}.{os.getpid()}{path.suffix}"
    with writing_to(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)


def save_figure(figure: Any, path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f'"{path}": end the name of a drawing with .png, .svg or .pdf')
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=130)
