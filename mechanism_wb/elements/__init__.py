# SPDX-License-Identifier: LGPL-2.1-or-later
"""Cams, gears and Geneva drives in a document. The scripting calls are in `api`."""
