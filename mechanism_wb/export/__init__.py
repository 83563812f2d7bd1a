# SPDX-License-Identifier: LGPL-2.1-or-later
"""Files that a mechanism can be written to. Only a FreeCAD document's own traces need FreeCAD."""
