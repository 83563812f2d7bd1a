# SPDX-License-Identifier: LGPL-2.1-or-later
"""Model files on disk."""

from __future__ import annotations

import codecs
import contextlib
import json
import os
from pathlib import Path
from typing import Any

from ..errors import InputError
from .parts import Model
from .reading import from_dict
from .writing import to_dict

LARGEST_FILE = 50_000_000


def load(path: str | os.PathLike[str]) -> Model:
    """Read a model file. Raises InputError, naming the file and the place of a fault."""
    return parsed(_contents(Path(path)), Path(path).name)


def read_json(path: str | os.PathLike[str], page: str) -> Any:
    """`page` is the one in the docs that describes this kind of file."""
    raw = _contents(Path(path))
    try:
        return _decoded(raw, page)
    except InputError as error:
        raise InputError(f"{Path(path).name}: {error}") from None


def _contents(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            return stream.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"Cannot read '{file}': {error.strerror}. Check the path.") from None


def parsed(raw: bytes, name: str) -> Model:
    try:
        model = from_dict(_decoded(raw))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return model


def save(model: Model, path: str | os.PathLike[str]) -> None:
    """Write a model file. An existing file is replaced only once the new one is whole."""
    write_whole(path, as_text(model).encode("utf-8"))


def write_whole(path: str | os.PathLike[str], contents: bytes) -> None:
    file = Path(path)
    draft = file.with_name(f".{file.name}.{os.getpid()}.part") if file.name else file
    try:
        draft.write_bytes(contents)
        os.replace(draft, file)
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise InputError(f"Cannot write '{file}': {error.strerror}. Choose another place.") from None


def as_text(model: Model) -> str:
    """Lay the file out with one point, link, joint or driver on a line."""

    def line(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    def block(value: Any) -> str:
        if isinstance(value, dict) and value:
            return "{\n" + ",\n".join(f"    {line(key)}: {line(item)}" for key, item in value.items()) + "\n  }"
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(f"    {line(item)}" for item in value) + "\n  ]"
        return line(value)

    return "{\n" + ",\n".join(f"  {line(key)}: {block(value)}" for key, value in to_dict(model).items()) + "\n}\n"


def _decoded(raw: bytes, page: str = "model-file") -> Any:
    if len(raw) > LARGEST_FILE:
        raise InputError(f"the file is over {LARGEST_FILE // 10**6} MB, too large for a model; check the path.")
    if not raw.removeprefix(codecs.BOM_UTF8).strip():
        raise InputError(f"the file is empty; docs/{page}.md shows what it should hold.")
    try:
        text = raw.decode(json.detect_encoding(raw))
        return json.loads(text.replace("\r\n", "\n").replace("\r", "\n"), object_pairs_hook=_without_repeats)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not UTF-8 or UTF-16 text; save the file as UTF-8.") from None
    except json.JSONDecodeError as error:
        cut_off = error.pos >= len(error.doc.rstrip())
        cause = "the file ends too early; it may have been cut off" if cut_off else f"not valid JSON ({error.msg})"
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause}.") from None
    except RecursionError:
        raise InputError("the brackets are nested too deeply for a model file.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has too many digits; shorten it.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise InputError(f"the key '{key}' is given twice in one object; rename or remove one.")
        result[key] = value
    return result
