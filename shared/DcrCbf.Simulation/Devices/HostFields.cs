namespace DcrCbf.Simulation.Devices;

/// <summary>Where the host protocol's values lie in its frames. docs/can.md explains them.</summary>
internal static class HostFields
{
    // At the end of every frame from the host.
    public static readonly BitField Counter = new(52, 4);
    public static readonly BitField Checksum = new(56, 8);

    public static readonly BitField Request = new(0, 8);

    /// <summary>A jog's velocities, or torques: one for each joint.</summary>
    public static readonly BitField Commanded = new(0, 13);

    // A setpoint.
    public static readonly BitField Position = new(0, 24);
    public static readonly BitField Velocity = new(24, 16);
    public static readonly BitField Acceleration = new(40, 12);

    // A wall command, and the start of a wall's status.
    public static readonly BitField WallValue = new(0, 24);
    public static readonly BitField Wall = new(24, 4);
    public static readonly BitField WallAction = new(28, 4);

    // The rest of a wall's status.
    public static readonly BitField WallState = new(28, 2);
    public static readonly BitField WallSetByHost = new(30, 1);
    public static readonly BitField WallAwaited = new(31, 1);
    public static readonly BitField WallDistance = new(32, 20);
    public static readonly BitField WallAnswer = new(52, 4);
    public static readonly BitField AnsweredCounter = new(56, 4);
    public static readonly BitField ActiveWall = new(60, 4);

    // The status.
    public static readonly BitField State = new(0, 4);
    public static readonly BitField FaultJoint = new(4, 4);
    public static readonly BitField Fault = new(8, 8);
    public static readonly BitField LatestFault = new(16, 8);
    public static readonly BitField Overruns = new(24, 8);
    public static readonly BitField Barriers = new(32, 8);
    public static readonly BitField BrakesReleased = new(40, 1);
    public static readonly BitField DrivesEnabled = new(41, 1);
    public static readonly BitField Filter = new(42, 2);
    public static readonly BitField LostFrames = new(48, 8);
    public static readonly BitField Rejected = new(56, 8);

    /// <summary>Positions, or disturbance estimates: one for each joint.</summary>
    public static readonly BitField Reported = new(0, 16);

    // The timing.
    public static readonly BitField MeanCycle = new(0, 16);
    public static readonly BitField WorstCycle = new(16, 16);
    public static readonly BitField ConfigurationHash = new(32, 32);

    // A drive's refusal.
    public static readonly BitField RefusedIndex = new(0, 16);
    public static readonly BitField RefusedSubIndex = new(16, 8);
    public static readonly BitField RefusingJoint = new(24, 4);
    public static readonly BitField ValueDiffers = new(28, 1);
    public static readonly BitField DriveAnswer = new(32, 32);
}
