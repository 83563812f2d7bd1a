# SPDX-License-Identifier: LGPL-2.1-or-later
"""Work FreeCAD's window as a user does."""

import FreeCAD

from mechanism_wb.gui.dragging import viewport_of
from mechanism_wb.gui.qt import Gui, Qt, QtCore, QtGui, QtWidgets

from support import PROJECT

__all__ = ["Gui", "Qt", "QtCore", "QtWidgets"]

SCREENS = PROJECT / "output" / "screens" / ".".join(FreeCAD.Version()[:2])


def main_window():
    return Gui.getMainWindow()


def wait(milliseconds=60):
    loop = QtCore.QEventLoop()
    QtCore.QTimer.singleShot(milliseconds, loop.quit)
    loop.exec_()
    QtCore.QCoreApplication.sendPostedEvents(None, QtCore.QEvent.DeferredDelete)


def wait_until(condition, seconds=30):
    for _ in range(seconds * 20):
        if condition():
            return
        wait(50)
    raise AssertionError("waited in vain")


def run(name):
    assert Gui.Command.get(f"Mechanism_{name}").isActive(), f"{name} is not enabled"
    Gui.runCommand(f"Mechanism_{name}")
    wait()


def select(*objects):
    Gui.Selection.clearSelection()
    for own in objects:
        Gui.Selection.addSelection(*own) if isinstance(own, tuple) else Gui.Selection.addSelection(own)


def look(isometric=False, zoom_out=1.3):
    view = Gui.ActiveDocument.ActiveView
    view.setAnimationEnabled(False)
    view.viewIsometric() if isometric else view.viewTop()
    wait()
    view.fitAll()
    view.getCameraNode().height = view.getCameraNode().height.getValue() * zoom_out
    wait(150)


def _mouse(kind, point, buttons, modifiers=Qt.NoModifier):
    view = Gui.ActiveDocument.ActiveView
    point = point if hasattr(point, "z") else FreeCAD.Vector(point.real, point.imag, 0)
    # FreeCAD's own projection is off in a view that is taller than it is wide.
    corner = view.getPoint(0, 0)
    x, y = (
        round(500 * (point - corner).dot(side) / side.dot(side))
        for side in (view.getPoint(500, 0) - corner, view.getPoint(0, 500) - corner)
    )
    port = viewport_of()
    changed = Qt.NoButton if kind == QtCore.QEvent.MouseMove else Qt.LeftButton
    event = QtGui.QMouseEvent(kind, QtCore.QPointF(x, port.height() - 1 - y), changed, buttons, modifiers)
    QtWidgets.QApplication.sendEvent(port, event)
    wait(15)


def click(point, add=False):
    modifiers = Qt.ControlModifier if add else Qt.NoModifier
    _mouse(QtCore.QEvent.MouseMove, point, Qt.NoButton, modifiers)
    _mouse(QtCore.QEvent.MouseButtonPress, point, Qt.LeftButton, modifiers)
    _mouse(QtCore.QEvent.MouseButtonRelease, point, Qt.NoButton, modifiers)
    # Any sooner, and the next click would be a double one.
    wait(QtWidgets.QApplication.doubleClickInterval() + 50)


def drag(points):
    _mouse(QtCore.QEvent.MouseMove, points[0], Qt.NoButton)
    _mouse(QtCore.QEvent.MouseButtonPress, points[0], Qt.LeftButton)
    for point in points[1:]:
        _mouse(QtCore.QEvent.MouseMove, point, Qt.LeftButton)
    _mouse(QtCore.QEvent.MouseButtonRelease, points[-1], Qt.NoButton)


def press(role, within=None):
    """Click a standard button of the open panel or dialog."""
    boxes = [box for box in (within or main_window()).findChildren(QtWidgets.QDialogButtonBox) if box.isVisible()]
    boxes[0].button(getattr(QtWidgets.QDialogButtonBox, role)).click()
    wait(120)


def answer(name, reply):
    """Call reply with the modal dialog of that name, once it is open."""

    def poll():
        shown = [own for own in main_window().findChildren(QtWidgets.QDialog, name) if own.isVisible()]
        reply(shown[0]) if shown else QtCore.QTimer.singleShot(30, poll)

    QtCore.QTimer.singleShot(30, poll)


def choose_file(path):
    def reply(dialog):
        dialog.findChild(QtWidgets.QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    answer("MechanismFile", reply)


def messages():
    """Return and dismiss the workbench's open messages."""
    boxes = [own for own in main_window().findChildren(QtWidgets.QMessageBox, "MechanismMessage") if own.isVisible()]
    texts = [box.text() for box in boxes]
    for box in boxes:
        box.close()
    return texts


def screenshot(name):
    wait(250)
    SCREENS.mkdir(parents=True, exist_ok=True)
    picture = QtWidgets.QApplication.primaryScreen().grabWindow(0)
    picture.save(str(SCREENS / f"{name}.png"))
    return picture.toImage()


def rows(tree):
    """Return a tree's sections by their first word, each as a list of its rows' texts."""
    tops = [tree.topLevelItem(index) for index in range(tree.topLevelItemCount())]
    return {
        top.text(0).split()[0]: [(top.child(i).text(0), top.child(i).text(1)) for i in range(top.childCount())]
        for top in tops
    }
