# SPDX-License-Identifier: LGPL-2.1-or-later
"""Open a FreeCAD document, and make a rig of what the options name. The file is never written."""

from __future__ import annotations

import tempfile
import zipfile
import zlib
from pathlib import Path
from typing import Any
from xml.parsers import expat

import FreeCAD

from solver import InputError
from solver.errors import listed, unknown
from solver.model.files import write_whole

from ..choices import chosen
from ..objects.base import is_a, stored
from ..objects.mechanism import Mechanism, current_subject, require_mechanism, rig_of
from ..objects.reviving import revive
from ..readers.subject import is_assembly, is_sketch, subject_of
from ..rig import Rig

NEEDS_NEWER = (
    "holds an assembly, which needs FreeCAD 1.0 or later, and this is {version}. Open it with a newer FreeCAD."
)


def freecad_version() -> str:
    return ".".join(FreeCAD.Version()[:2])


def has_unreadable_assembly(file: str | Path) -> bool:
    """FreeCAD 0.20 opens such a file without a word, and without the assembly."""
    if int(FreeCAD.Version()[0]) >= 1 or not zipfile.is_zipfile(file):
        return False
    with zipfile.ZipFile(file) as archive:
        return b'type="Assembly::AssemblyObject"' in archive.read("Document.xml")


def open_document(file: Path) -> Any:
    try:
        with zipfile.ZipFile(file) as archive:
            if archive.testzip() or "Document.xml" not in archive.namelist():
                raise zipfile.BadZipFile
            # FreeCAD opens as much as it can of broken XML, and says nothing.
            with archive.open("Document.xml") as contents:
                expat.ParserCreate().ParseFile(contents)
        document = FreeCAD.openDocument(str(file.resolve()))
    except (zipfile.BadZipFile, zlib.error, expat.ExpatError, OSError, EOFError, RuntimeError):
        raise InputError(
            f"'{file}' is damaged, or is no FreeCAD document. Try its backup (.FCBak or .FCStd1)."
        ) from None
    revive(document)
    return document


def _find(document: Any, name: str | None, file: Path) -> Any:
    kinds = [lambda obj: is_a(obj, Mechanism), is_assembly, is_sketch]
    candidates = [obj for obj in document.Objects if any(kind(obj) for kind in kinds)]
    named = [obj for obj in document.Objects if obj.Name == name] or [
        obj for obj in document.Objects if obj.Label == name
    ]
    if len(named) == 1:
        return named[0]
    if has_unreadable_assembly(file):
        raise InputError(f"'{file.name}' {NEEDS_NEWER.format(version=freecad_version())}")
    if name is not None and not named:
        raise unknown("sketch, assembly or mechanism", name, [obj.Label for obj in candidates], file.name)
    # A mechanism stands for its source, and an assembly for the sketches in its parts.
    best = named or next((found for kind in kinds if (found := list(filter(kind, candidates)))), [])
    if not best:
        raise InputError(f"'{file.name}' holds no sketch and no assembly; draw the mechanism in a sketch.")
    if len(best) > 1:
        options = listed(obj.Name if obj.Name == obj.Label else f"{obj.Name} ('{obj.Label}')" for obj in best)
        raise InputError(f"'{file.name}' holds {options}; choose one with --object.")
    return best[0]


def rig_from(options: dict[str, Any]) -> tuple[Rig, Any]:
    """Return the rig, and the document's own Mechanism object for that source if it has one."""
    file = Path(options["file"])
    document = open_document(file)
    found = _find(document, options["object"], file)
    owners = [obj for obj in document.Objects if is_a(obj, Mechanism) and found in (obj, obj.Source)]
    mechanism = require_mechanism(owners[0]) if owners else None
    subject = current_subject(mechanism) if mechanism else subject_of(found)
    drivers = [subject.reference(name) for name in options["driver"]]
    given = {
        "edges": options["edges"],
        "ground": options["ground"],
        "hold": options["hold"],
        "hold_others": options["hold_others"],
    }
    choices = chosen(
        subject, stored(mechanism, "Choices") if found == mechanism else {}, **{k: v for k, v in given.items() if v}
    )
    if found == mechanism:
        return rig_of(mechanism, drivers or None, choices, options["branch"]), mechanism
    return Rig(subject, subject.read(drivers, choices), options["branch"] or 0, choices), mechanism


def loaded_rig_from(options: dict[str, Any]) -> Rig:
    """Weighing needs a Mechanism object; where the file has none, one is made in memory."""
    from .. import api

    rig, mechanism = rig_from(options)
    if rig.mechanism is None:
        given = {key: options[key] for key in ("edges", "ground", "hold", "hold_others", "driver") if options[key]}
        mechanism = mechanism or api.create(rig.subject.source)
        api.define(mechanism, drivers=given.pop("driver", None), **given)
        rig = rig_of(mechanism, branch=options["branch"])
    if options["gravity"] or options["density"] is not None or not rig.loading:
        api.set_loading(mechanism, options["gravity"], options["density"])
        vars(rig).pop("loaded", None)
    if not rig.loading:
        raise InputError(
            f"No solid rides on the links of '{rig.subject.source.Label}', and it has no loads; "
            "in FreeCAD, use Make parts or Attach to link, or add a load."
        )
    return rig


def write_imported(options: dict[str, Any]) -> str:
    from .. import api

    if Path(options["output"]).suffix.lower() != ".fcstd":
        raise InputError(f"'{options['output']}' is no name for a FreeCAD document; end it in .FCStd.")
    document = FreeCAD.newDocument("Imported")
    mechanism = api.import_model(document, options["file"], options["point"])
    if options["parts"]:
        api.make_parts(mechanism)
    document.recompute()
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, Path(options["output"]).name)
        document.saveAs(str(draft))
        write_whole(options["output"], next(Path(folder).iterdir()).read_bytes())
    return f"Wrote {options['output']}: {mechanism.Status}"
