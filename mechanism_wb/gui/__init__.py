# SPDX-License-Identifier: LGPL-2.1-or-later
"""Commands, panels and looks: the only place with Qt and Coin. Every change goes through `mechanism_wb.api`."""
