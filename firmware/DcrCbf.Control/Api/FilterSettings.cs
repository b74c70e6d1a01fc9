namespace DcrCbf.Control;

/// <summary>Which control law runs.</summary>
public enum Profile
{
    /// <summary>For real machines: braking distance, speed limits, latency and a cautious start.</summary>
    Guarded = 0,

    /// <summary>Algorithm 1 of Zhang et al., as published.</summary>
    Paper = 1,
}

/// <summary>How the barriers treat the disturbance.</summary>
public enum BarrierMethod
{
    /// <summary>They are rebuilt from the observer's estimate.</summary>
    Dcr = 0,

    /// <summary>They assume none.</summary>
    Standard = 1,

    /// <summary>They assume the worst one within <see cref="JointSettings.DisturbanceBound"/>.</summary>
    Robust = 2,
}

/// <summary>What the drives take.</summary>
public enum DriveCommand
{
    /// <summary>A torque.</summary>
    Torque = 0,

    /// <summary>A speed, which a servo's own loop follows.</summary>
    Speed = 1,

    /// <summary>A speed, which becomes the opening of a hydraulic valve.</summary>
    Valve = 2,
}

/// <summary>
/// The configuration of a filter, read once when it is created. <c>dcrcbf</c> derives one from a scenario.
/// </summary>
public sealed class FilterSettings
{
    /// <summary>The control law.</summary>
    public Profile Profile;

    /// <summary>What the filter commands. Speeds need the guarded profile.</summary>
    public DriveCommand Command;

    /// <summary>The barriers' treatment of the disturbance.</summary>
    public BarrierMethod Method;

    /// <summary>The time between steps, in s.</summary>
    public float Period;

    /// <summary>The time from a measurement until its torque acts, in s; at most 16 periods. Guarded only.</summary>
    public float Latency;

    /// <summary>Whether the observer's disturbance gain stays at M(q) of the start state. Paper only.</summary>
    public bool FreezeObserverGain;

    /// <summary>
    /// Whether the barriers and the tracker take the observer's velocity, which is quieter, in place of the reading.
    /// Guarded only.
    /// </summary>
    public bool UseObservedVelocity;

    /// <summary>The most iterations that the QP may take in a step, from 1 to 100.</summary>
    public int IterationLimit;

    /// <summary>The four joints, from the base outward.</summary>
    public JointSettings[] Joints;

    /// <summary>The walls; null for none. Guarded only.</summary>
    public SiteSettings Site;
}
