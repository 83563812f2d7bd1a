# SPDX-License-Identifier: LGPL-2.1-or-later
"""FreeCAD runs this at every start. Nothing is needed before a document or a script imports the workbench."""
