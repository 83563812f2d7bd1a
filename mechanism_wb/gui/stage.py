# SPDX-License-Identifier: LGPL-2.1-or-later
"""One mechanism, posed live. The player, the plots and the check share it, and it follows the document's changes."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Protocol

import FreeCAD

from solver import MechanismError, Motion

from ..objects.base import is_a
from ..objects.driver import has_expression, set_reading
from ..objects.mechanism import Mechanism, drivers_of, rig_of
from ..objects.posing import Poser
from ..rig import Rig
from .acting import is_busy
from .qt import QtCore


class Audience(Protocol):
    def posed(self) -> None:
        """The posture has changed."""

    def reread(self) -> None:
        """The mechanism has changed, or can no longer be read."""

    def halt(self) -> None:
        """Stop moving it."""

    def close(self) -> None:
        """The mechanism is gone."""


class Stage:
    _open: ClassVar[list[Stage]] = []

    @classmethod
    def join(cls, mechanism: Any, audience: Audience) -> Stage:
        stage = next((own for own in cls._open if own.mechanism == mechanism), None) or cls(mechanism)
        stage.audience.append(audience)
        return stage

    @classmethod
    def settle_all(cls) -> None:
        for stage in cls._open:
            stage.halt()

    def __init__(self, mechanism: Any) -> None:
        self.mechanism, self.document = mechanism, mechanism.Document
        self.audience: list[Audience] = []
        self.rig: Rig = rig_of(mechanism)
        self._unsaved, self._stale, self._gone = False, False, False
        self._take(self.rig)
        self._open.append(self)
        FreeCAD.addDocumentObserver(self)

    def titled(self, title: str) -> str:
        """Name the mechanism, where there is more than one."""
        is_alone = sum(is_a(obj, Mechanism) for obj in self.document.Objects) < 2
        return title if is_alone else f"{title}: {self.mechanism.Label.replace('&', '&&')}"

    def leave(self, audience: Audience) -> None:
        if audience in self.audience:
            self.audience.remove(audience)
        if not self.audience and self in self._open:
            self.settle()
            self._open.remove(self)
            FreeCAD.removeDocumentObserver(self)

    def _take(self, rig: Rig) -> None:
        self.rig, self.fault = rig, ""
        # The last motion under load, until anything changes.
        self.run: Any = None
        # None while the mechanism cannot be read.
        self.poser: Any = Poser(self.mechanism, rig)
        self.readings: list[float] = [driver.Reading.Value for driver in drivers_of(self.mechanism)][: len(rig.drawn)]
        self.motion: Motion | None = None
        self.index = 0
        try:
            self.motion = rig.solve([self.readings])
        except MechanismError as error:
            self.fault = str(error)

    def _tell(self, what: Callable[[Audience], None]) -> None:
        for audience in list(self.audience):
            what(audience)

    @property
    def can_move(self) -> bool:
        return not (self._stale or self._gone or is_busy()) and self.poser is not None

    def show(self, motion: Any, index: int = 0, frame: list[Any] | None = None) -> None:
        """Show a posture, with no recompute and no undo step."""
        if self.can_move:
            self.poser.preview(frame or self.poser.frames(motion[index])[0])
            self._unsaved = True
            if isinstance(motion, Motion):
                self.motion, self.index, self.readings = motion, index, motion.readings[index].tolist()
                self._tell(lambda own: own.posed())

    def move_to(self, readings: Sequence[float]) -> None:
        self.show(self.rig.solve([list(readings)]))

    def settle(self) -> None:
        """Make the document's readings agree with the posture that is shown."""
        if not self._unsaved or self._gone:
            return
        self._unsaved = False
        for driver, reading in zip(drivers_of(self.mechanism), self.readings, strict=False):
            set_reading(driver, reading)
            if not has_expression(driver):
                driver.purgeTouched()
        with contextlib.suppress(MechanismError):
            self.poser.write(self.poser.frame(self.readings))
        # Whatever is built on a moved object stays marked, for the user's next recompute.
        for own in self.poser.moved:
            if self.rig.is_assembly or not any(
                user.isDerivedFrom("Part::Feature") and not hasattr(user, "Tolerance") for user in own.obj.InList
            ):
                own.obj.purgeTouched()

    def halt(self) -> None:
        self._tell(lambda own: own.halt())
        self.settle()

    def _reread_soon(self, document: Any) -> None:
        """FreeCAD is in the middle of a change, so the document is read once that is over."""
        if document == self.document and not self._stale:
            self._stale = True
            QtCore.QTimer.singleShot(0, self._reread)

    def _reread(self) -> None:
        if self._gone or self not in self._open:
            return
        if is_busy():
            QtCore.QTimer.singleShot(100, self._reread)
            return
        self._stale = False
        try:
            self._take(rig_of(self.mechanism))
            if self.motion and any(
                getattr(own.rider.Proxy, "previewed", None) for own in self.poser.moved if own.rider
            ):
                # An undo has left some solids in another posture.
                self._unsaved = True
                self.settle()
        except MechanismError as error:
            self.fault, self.motion, self.poser = str(error), None, None
        self._tell(lambda own: own.reread())

    def _end(self) -> None:
        self._gone = True
        self._tell(lambda own: own.close())

    def slotDeletedObject(self, obj: Any) -> None:
        if obj == self.mechanism:
            self._end()
        elif obj.Document == self.document:
            if self.poser is not None:
                self.poser.moved = [own for own in self.poser.moved if obj not in (own.obj, own.rider)]
                self._unsaved = self._unsaved and not obj.Document.Transacting and obj not in self.mechanism.OutList
            self._tell(lambda own: own.halt())
            self._reread_soon(obj.Document)

    def slotDeletedDocument(self, document: Any) -> None:
        if document == self.document:
            self._end()

    def slotActivateDocument(self, document: Any) -> None:
        if document != self.document:
            self.halt()

    def slotStartSaveDocument(self, document: Any, file: str) -> None:
        if document == self.document:
            self.settle()

    def slotBeforeRecomputeDocument(self, document: Any) -> None:
        if document == self.document and not any("Touched" in driver.State for driver in drivers_of(self.mechanism)):
            self.settle()

    def slotRecomputedDocument(self, document: Any) -> None:
        self._reread_soon(document)

    def slotUndoDocument(self, document: Any) -> None:
        if document == self.document:
            self._unsaved = False
            self._tell(lambda own: own.halt())
            self._reread_soon(document)

    slotRedoDocument = slotUndoDocument

    def slotCommitTransaction(self, document: Any) -> None:
        self._reread_soon(document)
