namespace DcrCbf.Verification.Checks;

/// <summary>How far before a wall a guard stops: the part for the tilt, and the joints' part, which depends on the pose.</summary>
public sealed record WallMargin(string Name, string Unit, double ForTilt, double LeastForJoints, double MostForJoints);
