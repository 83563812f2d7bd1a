# SPDX-License-Identifier: LGPL-2.1-or-later
"""Commands and panels for cams, gears and Geneva drives."""
