# SPDX-License-Identifier: LGPL-2.1-or-later
"""Assemblies for the tests, made with FreeCAD's own joint objects."""

import FreeCAD
import JointObject
import Part

V = FreeCAD.Vector


def frame(at=(0, 0, 0), z=(0, 0, 1)):
    return FreeCAD.Placement(V(*at), FreeCAD.Rotation(V(0, 0, 1), V(*z)))


class Bench:
    def __init__(self, document):
        self.document, self.assembly = document, document.addObject("Assembly::AssemblyObject", "Assembly")
        self.joints = self.assembly.newObject("Assembly::JointGroup", "Joints")

    def part(self, name, shape=None, grounded=False):
        part = self.assembly.newObject("Part::Feature", name)
        part.Shape = Part.makeCompound([shape or Part.makeBox(30, 7, 5, V(3, 4, 0))])
        if grounded:
            self.ground(part)
        return part

    def ground(self, part):
        JointObject.GroundedJoint(self.joints.newObject("App::FeaturePython", "GroundedJoint"), part)

    def joint(self, name, kind, first, second, where=None, other=None, **values):
        """`first` and `second` are paths such as "Arm." or "Arm.Face1"; without frames, FreeCAD finds them."""
        joint = self.joints.newObject("App::FeaturePython", name)
        JointObject.Joint(joint, JointObject.JointTypes.index(kind))
        for side, path, own in ((1, first, where), (2, second, other or where)):
            setattr(joint, f"Detach{side}", own is not None)
            setattr(joint, f"Reference{side}", (self.assembly, [path, path]))
            if own is not None:
                setattr(joint, f"Placement{side}", own)
        self._quietly(joint, values)
        return joint

    def _quietly(self, joint, values):
        """Setting a distance would solve the assembly before it is whole."""
        proxy, joint.Proxy = joint.Proxy, None
        for key, value in values.items():
            setattr(joint, key, value)
        joint.Proxy = proxy
