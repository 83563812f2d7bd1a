<?xml version="1.0" encoding="UTF-8" standalone="no" ?>
<package format="1" xmlns="https://wiki.freecad.org/Package_Metadata">
  <name>Mechanism</name>
  <description>Turns a sketch or an assembly into a moving mechanism: mobility, motion, traced paths, clashes and forces. Designs cams and gears, and finds a linkage for a path.</description>
  <version>0.1.0</version>
  <date>2026-12-20</date>
  <maintainer email="maintainers@example.invalid">The Mechanism maintainers</maintainer>
  <license file="LICENSE">LGPL-2.1-or-later</license>
  <url type="repository" branch="main">https://example.invalid/mechanism</url>
  <icon>icons/Mechanism_Workbench.svg</icon>
  <content>
    <workbench>
      <classname>MechanismWorkbench</classname>
      <subdirectory>./</subdirectory>
      <freecadmin>0.20.0</freecadmin>
      <depend type="python">numpy</depend>
      <depend type="python">scipy</depend>
      <depend type="python">matplotlib</depend>
      <tag>kinematics</tag>
      <tag>linkage</tag>
      <tag>animation</tag>
    </workbench>
  </content>
</package>
