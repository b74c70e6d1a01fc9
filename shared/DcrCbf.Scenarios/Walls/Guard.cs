using DcrCbf.Dynamics;

namespace DcrCbf.Scenarios.Walls;

/// <summary>A ball on the arm that the walls keep clear. Lengths are in m.</summary>
/// <param name="Xyz">Its centre in the link's frame, as a scenario writes it.</param>
/// <param name="Joint">The last joint that moves it.</param>
/// <param name="Centre">In the frame of that joint's segment.</param>
public sealed record Guard(string Link, Vector3 Xyz, int Joint, Vector3 Centre, double Radius);
