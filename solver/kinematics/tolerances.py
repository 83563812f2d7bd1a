# SPDX-License-Identifier: LGPL-2.1-or-later
"""Tolerances, all on lengths divided by the mechanism's size, or on radians."""

# A joint this far open still holds. It lies well below the one part in a million by which a
# linkage may miss a change point, and well above the rounding in sketches and files.
GAP = 1e-8

# Singular values below this are zero. Rounding of GAP in the model gives about GAP here.
RANK = 1e-7

# A reading this far past the end of its range is taken as the end.
REACH = 1e-9
