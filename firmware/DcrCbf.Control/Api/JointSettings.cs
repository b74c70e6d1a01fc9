namespace DcrCbf.Control;

/// <summary>The limits and gains of one joint. For a prismatic joint read m for rad and N for N·m.</summary>
public sealed class JointSettings
{
    /// <summary>Whether the joint turns without limits, and so has no position barrier.</summary>
    public bool Continuous;

    /// <summary>The lower position limit, in rad.</summary>
    public float Lower;

    /// <summary>The upper position limit, in rad.</summary>
    public float Upper;

    /// <summary>The distance ε that the barriers keep from both limits and from the walls, in rad.</summary>
    public float Margin;

    /// <summary>The largest torque in either direction, in N·m.</summary>
    public float TorqueLimit;

    /// <summary>The gain λ₁ of the first barrier layer, in 1/s.</summary>
    public float Lambda1;

    /// <summary>The gain λ₂ of the second barrier layer, in 1/s.</summary>
    public float Lambda2;

    /// <summary>The tracking gain on position error, in 1/s².</summary>
    public float Kp;

    /// <summary>The tracking gain on velocity error, in 1/s.</summary>
    public float Kd;

    /// <summary>Where the observer's poles lie in the z-plane, from 0 to below 1.</summary>
    public float ObserverPole;

    /// <summary>The disturbance that the robust method assumes, in N·m; for speed commands in rad/s.</summary>
    public float DisturbanceBound;

    /// <summary>The largest speed, in rad/s. Guarded only.</summary>
    public float SpeedLimit;

    /// <summary>The deceleration that the actuator can always deliver, in rad/s². Guarded only.</summary>
    public float Braking;

    /// <summary>
    /// The largest acceleration that a setpoint or a desired torque may ask for, in rad/s². Guarded only.
    /// </summary>
    public float AccelerationLimit;

    /// <summary>
    /// The torque set aside for C·v, in N·m. All joints slow down to keep within it; 0 sets no budget. Guarded only.
    /// </summary>
    public float CouplingBudget;

    /// <summary>The disturbance to allow for until the observer has converged, in N·m. Guarded only.</summary>
    public float StartDisturbance;

    /// <summary>
    /// The speed at which a joint that starts beyond its margin is brought back, in rad/s. Guarded only.
    /// </summary>
    public float ReturnSpeed;

    /// <summary>The time constant of the velocity reading that is made up for, in s. Guarded only.</summary>
    public float VelocityLag;

    /// <summary>
    /// The speed at which the torque that drives the joint has fallen to nothing, in rad/s; 0 if it does not fall.
    /// Guarded only.
    /// </summary>
    public float NoLoadSpeed;

    /// <summary>The time constant with which the speed follows its command, in s. Speed commands only.</summary>
    public float SpeedLag;

    /// <summary>How many times its command the true speed can be, from 1 on. Speed commands only.</summary>
    public float SpeedFactor;

    /// <summary>The largest command that a joint at rest is given, in rad/s. Speed commands only.</summary>
    public float SpeedStep;

    /// <summary>How far a load can spring the joint against its actuator, in rad. Speed commands only.</summary>
    public float Give;
}
