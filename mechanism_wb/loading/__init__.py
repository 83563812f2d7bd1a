# SPDX-License-Identifier: LGPL-2.1-or-later
"""Masses and loads in a document: from its solids and its objects to the keys of a model."""
