namespace DcrCbf.Node.Settings;

/// <summary>
/// One joint's drive, plausibility bounds and message scaling. Joint units are rad and N·m, or m and N.
/// </summary>
public sealed class AxisSettings
{
    /// <summary>
    /// A continuous joint's position is kept within a window of this many turns, so that float32 stays fine.
    /// </summary>
    public const int WindowTurns = 8;

    public const float Turn = 6.2831855f;
    public const float Window = WindowTurns * Turn;

    public int NodeId;
    public bool Continuous;

    /// <summary>Motor rad per joint unit; negative where they run against each other.</summary>
    public float GearRatio;

    /// <summary>ODrive and MIT mode: the joint position at which the drive reads zero.</summary>
    public float Offset;

    /// <summary>
    /// CANopen: position counts per motor turn, the count at joint position zero, and the counts in a window.
    /// </summary>
    public int CountsPerTurn,
        ZeroCounts,
        WindowCounts;

    /// <summary>CANopen: the motor's rated torque, in mN·m. Torque is sent in thousandths of it.</summary>
    public int RatedTorque;

    public CanOpenSettings CanOpen = new CanOpenSettings();

    /// <summary>MIT mode: the identifier of the actuator's replies.</summary>
    public int ReplyId;

    /// <summary>MIT mode: what the fields of a frame reach to, and the effort, all at the actuator's output.</summary>
    public float PositionRange,
        VelocityRange,
        TorqueRange,
        ActuatorEffort;

    /// <summary>MIT mode with speeds: the gains, as their fields carry them.</summary>
    public int StiffnessCount,
        DampingCount;

    public ValveSettings Valve = new ValveSettings();

    /// <summary>Valves: the joint's sensor, and the inclinometer on the link before it if that is no joint's own.</summary>
    public SensorSettings[] Sensors = new SensorSettings[0];

    public float LowestReading,
        HighestReading,
        FastestReading;

    /// <summary>How far a reading may lie from the observer's prediction.</summary>
    public float PositionJump,
        VelocityJump;

    /// <summary>How much travel the velocity may claim while the position reading stands still.</summary>
    public float FrozenTravel;

    /// <summary>
    /// A speed above the first is a frozen reading if it is repeated though it should have changed by the second, or
    /// for longer than the third takes to travel.
    /// </summary>
    public float VelocityResolution,
        DeafSurprise,
        DeafTravel;

    /// <summary>A joint that is faster, or outside these positions, has got away from the filter.</summary>
    public float TripSpeed,
        LowerTrip,
        UpperTrip;

    /// <summary>From a boundary to its trip position.</summary>
    public float TripDistance;

    /// <summary>For a joint that takes a speed.</summary>
    public TravelSettings Travel = new TravelSettings();

    public float StandstillSpeed;
    public float DisturbanceLimit;

    /// <summary>Without brakes: the joint is lowered at its load over this damping, up to this speed.</summary>
    public float LoweringDamping,
        LoweringSpeed;

    /// <summary>Without brakes: the spring that stands in for the filter, and its largest torque.</summary>
    public float SpringStiffness,
        SpringDamping,
        SpringTorque;

    /// <summary>Without brakes: how fast that spring's preload takes over a new load, in 1/s.</summary>
    public float PreloadRate;

    /// <summary>The value of one bit in the host's messages.</summary>
    public float PositionStep,
        VelocityStep,
        AccelerationStep,
        JogStep,
        TorqueStep;
}
