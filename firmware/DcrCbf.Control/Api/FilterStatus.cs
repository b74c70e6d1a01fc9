namespace DcrCbf.Control;

/// <summary>How a control step ended. After every one the torque is finite and within the actuator limits.</summary>
public enum FilterStatus
{
    /// <summary>The torque is the nearest one that meets every barrier.</summary>
    Optimal = 0,

    /// <summary>
    /// No torque meets every barrier. The torque has the least sum of violations, in joint acceleration.
    /// </summary>
    Infeasible = 1,

    /// <summary>
    /// The solver reached its iteration bound. The guarded profile then brakes just as the barriers demand, or by the
    /// share of that which the actuators can give; the paper profile takes the last iterate. Either may violate a
    /// barrier.
    /// </summary>
    IterationLimit = 2,

    /// <summary>
    /// An input was not finite, or the mass matrix is not positive definite. A torque is the previous one, and a
    /// speed is zero. Stop the machine, and call <see cref="SafetyFilter.Reset"/> before the next step.
    /// </summary>
    InvalidInput = 3,
}
