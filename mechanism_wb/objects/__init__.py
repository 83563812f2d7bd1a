# SPDX-License-Identifier: LGPL-2.1-or-later
"""Document objects. Their module, class and property names are in users' files, and never change."""
