<?xml version="1.0"?>
<!-- A small slewing telehandler with a telescopic boom. Round figures, not a real machine's. -->
<robot name="telehandler">
  <link name="chassis"/>
  <link name="turret">
    <inertial>
      <origin xyz="-0.3 0 0.3"/>
      <mass value="900"/>
      <inertia ixx="220" ixy="0" ixz="0" iyy="330" iyz="0" izz="400"/>
    </inertial>
  </link>
  <link name="outer_boom">
    <inertial>
      <origin xyz="1.3 0 0.05"/>
      <mass value="260"/>
      <inertia ixx="6" ixy="0" ixz="2" iyy="170" iyz="0" izz="168"/>
    </inertial>
  </link>
  <link name="inner_boom">
    <inertial>
      <origin xyz="-1.0 0 0"/>
      <mass value="150"/>
      <inertia ixx="2" ixy="0" ixz="0" iyy="80" iyz="0" izz="80"/>
    </inertial>
  </link>
  <link name="carriage">
    <inertial>
      <origin xyz="0.15 0 -0.2"/>
      <mass value="70"/>
      <inertia ixx="9" ixy="0" ixz="0" iyy="4" iyz="0" izz="7"/>
    </inertial>
  </link>
  <link name="forks">
    <inertial>
      <origin xyz="0.45 0 0"/>
      <mass value="50"/>
      <inertia ixx="5" ixy="0" ixz="0" iyy="5" iyz="0" izz="10"/>
    </inertial>
  </link>
  <joint name="slew" type="revolute">
    <parent link="chassis"/><child link="turret"/>
    <origin xyz="0 0 1.1"/><axis xyz="0 0 1"/>
    <limit lower="-2.5" upper="2.5" effort="12000" velocity="0.8"/>
  </joint>
  <joint name="lift" type="revolute">
    <parent link="turret"/><child link="outer_boom"/>
    <origin xyz="-0.6 0.2 0.7"/><axis xyz="0 -1 0"/>
    <limit lower="-0.15" upper="1.2" effort="45000" velocity="0.4"/>
  </joint>
  <joint name="extend" type="prismatic">
    <parent link="outer_boom"/><child link="inner_boom"/>
    <origin xyz="3.0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="2.0" effort="9000" velocity="0.7"/>
  </joint>
  <joint name="tilt" type="revolute">
    <parent link="inner_boom"/><child link="carriage"/>
    <origin xyz="0.2 0 -0.25"/><axis xyz="0 -1 0"/>
    <limit lower="-1.5" upper="0.5" effort="3000" velocity="0.9"/>
  </joint>
  <joint name="fork_mount" type="fixed">
    <parent link="carriage"/><child link="forks"/>
    <origin xyz="0.2 0 -0.45" rpy="0 0.05 0"/>
  </joint>
</robot>
