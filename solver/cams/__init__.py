# SPDX-License-Identifier: LGPL-2.1-or-later
"""Design cams: a motion programme, a follower, and the profile that gives the one to the other. See docs/cams.md."""

from .design import Cam, from_dict, load, to_dict
from .limits import check, jump_speed, least_base_radius
from .models import model

__all__ = ["Cam", "check", "from_dict", "jump_speed", "least_base_radius", "load", "model", "to_dict"]
