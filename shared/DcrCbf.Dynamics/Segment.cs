namespace DcrCbf.Dynamics;

/// <summary>
/// One moving joint and all that it carries rigidly. The joint turns about, or slides along, its frame's z axis.
/// </summary>
/// <param name="Mount">The joint's frame at zero, in the frame of the segment before it, or of the root link.</param>
/// <param name="Rotor">The inertia of the joint's motor as the joint feels it, through the gears.</param>
public sealed record Segment(bool Slides, Pose Mount, Inertia Body, double Rotor = 0);
