# SPDX-License-Identifier: LGPL-2.1-or-later
"""New geometry from a mechanism: sketches and parts."""
