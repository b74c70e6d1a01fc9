<?xml version="1.0"?>
<!-- A generic geared arm with a reach of 0.9 m. Round figures for its class, not a real machine's. -->
<robot name="servo_arm">
  <link name="base"/>
  <link name="turret">
    <inertial>
      <origin xyz="0 0 0.08"/>
      <mass value="4"/>
      <inertia ixx="0.02" ixy="0" ixz="0" iyy="0.02" iyz="0" izz="0.015"/>
    </inertial>
  </link>
  <link name="upper_arm">
    <inertial>
      <origin xyz="0.2 0 0"/>
      <mass value="7"/>
      <inertia ixx="0.02" ixy="0" ixz="0" iyy="0.15" iyz="0" izz="0.15"/>
    </inertial>
  </link>
  <link name="forearm">
    <inertial>
      <origin xyz="0.17 0 0"/>
      <mass value="3"/>
      <inertia ixx="0.005" ixy="0" ixz="0" iyy="0.05" iyz="0" izz="0.05"/>
    </inertial>
  </link>
  <link name="hand">
    <inertial>
      <origin xyz="0.07 0 0"/>
      <mass value="1.5"/>
      <inertia ixx="0.002" ixy="0" ixz="0" iyy="0.005" iyz="0" izz="0.005"/>
    </inertial>
  </link>
  <joint name="waist" type="revolute">
    <parent link="base"/><child link="turret"/>
    <origin xyz="0 0 0.1"/><axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="140" velocity="2.5"/>
  </joint>
  <joint name="shoulder" type="revolute">
    <parent link="turret"/><child link="upper_arm"/>
    <origin xyz="0 0 0.15"/><axis xyz="0 -1 0"/>
    <limit lower="-0.3" upper="2.6" effort="160" velocity="2.5"/>
  </joint>
  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/><child link="forearm"/>
    <origin xyz="0.42 0 0"/><axis xyz="0 -1 0"/>
    <limit lower="-2.6" upper="2.6" effort="80" velocity="3"/>
  </joint>
  <joint name="wrist" type="revolute">
    <parent link="forearm"/><child link="hand"/>
    <origin xyz="0.36 0 0"/><axis xyz="0 -1 0"/>
    <limit lower="-2.0" upper="2.0" effort="25" velocity="3.5"/>
  </joint>
</robot>
