<!-- j3 drives the forearm from a side branch. The other followers cover slides, offsets and odd ratios. -->
<robot name="palletiser">
  <link name="base"/>
  <link name="turret">
    <inertial>
      <origin xyz="0 0 0.05" rpy="0.1 0.2 0.3"/>
      <mass value="5"/>
      <inertia ixx="0.05" iyy="0.075" izz="0.1" ixy="0.005" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="j1" type="revolute">
    <parent link="base"/>
    <child link="turret"/>
    <origin xyz="0 0 0.1"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.5" upper="2.5" effort="120" velocity="1.5"/>
  </joint>
  <link name="upper_arm">
    <inertial>
      <origin xyz="0 0 0.2" rpy="0.1 0.2 0.3"/>
      <mass value="3"/>
      <inertia ixx="0.03" iyy="0.045" izz="0.06" ixy="0.003" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="j2" type="revolute">
    <parent link="turret"/>
    <child link="upper_arm"/>
    <origin xyz="0.05 0 0.1"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.4" upper="1" effort="200" velocity="1.5"/>
  </joint>
  <link name="crank">
    <inertial>
      <origin xyz="-0.05 0 0" rpy="0.1 0.2 0.3"/>
      <mass value="1"/>
      <inertia ixx="0.01" iyy="0.015" izz="0.02" ixy="0.001" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="j3" type="revolute">
    <parent link="turret"/>
    <child link="crank"/>
    <origin xyz="0.05 0.05 0.1"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.3" upper="1" effort="120" velocity="1.5"/>
  </joint>
  <link name="knuckle">
    <inertial>
      <origin xyz="0 0 0.01" rpy="0.1 0.2 0.3"/>
      <mass value="0.3"/>
      <inertia ixx="0.003" iyy="0.0045" izz="0.006" ixy="0.0003" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="knuckle" type="continuous">
    <parent link="upper_arm"/>
    <child link="knuckle"/>
    <origin xyz="0 0 0.4"/>
    <axis xyz="0 1 0"/>
    <mimic joint="j2" multiplier="-1" offset="0"/>
  </joint>
  <link name="forearm">
    <inertial>
      <origin xyz="0.2 0 0" rpy="0.1 0.2 0.3"/>
      <mass value="2"/>
      <inertia ixx="0.02" iyy="0.03" izz="0.04" ixy="0.002" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="elbow" type="continuous">
    <parent link="knuckle"/>
    <child link="forearm"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 1 0"/>
    <mimic joint="j3" multiplier="1" offset="0"/>
  </joint>
  <link name="wrist">
    <inertial>
      <origin xyz="0.02 0 0" rpy="0.1 0.2 0.3"/>
      <mass value="0.5"/>
      <inertia ixx="0.005" iyy="0.0075" izz="0.01" ixy="0.0005" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="leveller" type="continuous">
    <parent link="forearm"/>
    <child link="wrist"/>
    <origin xyz="0.4 0 0"/>
    <axis xyz="0 1 0"/>
    <mimic joint="elbow" multiplier="-1" offset="0"/>
  </joint>
  <link name="tool">
    <inertial>
      <origin xyz="0.03 0 -0.05" rpy="0.1 0.2 0.3"/>
      <mass value="1"/>
      <inertia ixx="0.01" iyy="0.015" izz="0.02" ixy="0.001" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="j4" type="revolute">
    <parent link="wrist"/>
    <child link="tool"/>
    <origin xyz="0.05 0 -0.05"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2" upper="2" effort="10" velocity="1.5"/>
  </joint>
  <link name="barrel">
    <inertial>
      <origin xyz="0 0 0.1" rpy="0.1 0.2 0.3"/>
      <mass value="0.8"/>
      <inertia ixx="0.008" iyy="0.012" izz="0.016" ixy="0.0008" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="barrel" type="continuous">
    <parent link="turret"/>
    <child link="barrel"/>
    <origin xyz="-0.1 0.1 0.1" rpy="0.2 0 0.1"/>
    <axis xyz="0 -1 0"/>
    <mimic joint="knuckle" multiplier="0.25" offset="0.3"/>
  </joint>
  <link name="piston">
    <inertial>
      <origin xyz="0 0 0.1" rpy="0.1 0.2 0.3"/>
      <mass value="0.4"/>
      <inertia ixx="0.004" iyy="0.006" izz="0.008" ixy="0.0004" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="piston" type="prismatic">
    <parent link="barrel"/>
    <child link="piston"/>
    <origin xyz="0 0 0.2"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1" upper="1" effort="500" velocity="1.5"/>
    <mimic joint="barrel" multiplier="-0.2" offset="0.05"/>
  </joint>
  <link name="counterweight">
    <inertial>
      <origin xyz="0 0.1 0" rpy="0.1 0.2 0.3"/>
      <mass value="2"/>
      <inertia ixx="0.02" iyy="0.03" izz="0.04" ixy="0.002" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="counterweight" type="continuous">
    <parent link="base"/>
    <child link="counterweight"/>
    <origin xyz="-0.3 0 0"/>
    <axis xyz="1 0 0"/>
    <mimic joint="j1" multiplier="0.5" offset="1"/>
  </joint>
  <link name="camera">
    <inertial>
      <origin xyz="0.04 0 0" rpy="0.1 0.2 0.3"/>
      <mass value="0.3"/>
      <inertia ixx="0.003" iyy="0.0045" izz="0.006" ixy="0.0003" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="camera" type="revolute">
    <parent link="tool"/>
    <child link="camera"/>
    <origin xyz="0.05 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2" upper="2" effort="1" velocity="1.5"/>
  </joint>
  <link name="shade">
    <inertial>
      <origin xyz="0.03 0 0" rpy="0.1 0.2 0.3"/>
      <mass value="0.1"/>
      <inertia ixx="0.001" iyy="0.0015" izz="0.002" ixy="0.0001" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="shade" type="continuous">
    <parent link="camera"/>
    <child link="shade"/>
    <origin xyz="0.08 0 0"/>
    <axis xyz="0 0 1"/>
    <mimic joint="camera" multiplier="2" offset="0.1"/>
  </joint>
</robot>
