using System;
using DcrCbf.Control.Numerics;

namespace DcrCbf.Control;

/// <summary>
/// Turns a setpoint or a desired torque into a command that keeps four joints inside their limits.
/// Call <see cref="Reset"/> with the arm at rest, then one step each period. No call but <see cref="Create"/>
/// allocates.
/// </summary>
/// <remarks>Every array has four values, in rad and N·m for a revolute joint, m and N for a prismatic one.</remarks>
public abstract class SafetyFilter
{
    /// <summary>The torque to apply; zero where the drives take a speed. Read it; do not write it.</summary>
    public readonly float[] Torque = Vector.Create();

    /// <summary>
    /// What to tell the drives: a torque, or a speed in rad/s before any deadband compensation. Read it; do not write it.
    /// </summary>
    public readonly float[] Command = Vector.Create();

    /// <summary>
    /// The observer's estimate of the torque that acts besides the model's, or of the speed that a joint has besides the
    /// commanded one. Read it; do not write it.
    /// </summary>
    public readonly float[] DisturbanceEstimate = Vector.Create();

    /// <summary>
    /// For the filter that <c>dcrcbf firmware generate</c> writes. Other subclasses are not supported.
    /// </summary>
    protected SafetyFilter() { }

    /// <summary>Creates the filter that the settings describe.</summary>
    /// <param name="settings">The limits and gains.</param>
    /// <param name="model">The arm's dynamics.</param>
    /// <exception cref="ArgumentException">A setting is out of range; the message names it.</exception>
    public static SafetyFilter Create(FilterSettings settings, IRobotModel model) =>
        new PlainFilter(LawFactory.Create(settings, model));

    /// <summary>Starts anew with the arm at rest, and sets <see cref="Command"/> to hold it there.</summary>
    /// <param name="position">The measured position.</param>
    /// <returns>False if the position or the model there is not usable.</returns>
    public abstract bool Reset(float[] position);

    /// <summary>One step that follows a setpoint as closely as the limits allow.</summary>
    /// <remarks>For a joystick, pass the measured position as the setpoint's. It slides along walls.</remarks>
    /// <param name="position">The measured position.</param>
    /// <param name="velocity">The measured velocity.</param>
    /// <param name="targetPosition">The setpoint's position.</param>
    /// <param name="targetVelocity">The setpoint's velocity.</param>
    /// <param name="targetAcceleration">The setpoint's acceleration.</param>
    public abstract FilterStatus Track(
        float[] position,
        float[] velocity,
        float[] targetPosition,
        float[] targetVelocity,
        float[] targetAcceleration
    );

    /// <summary>One step that passes on your own controller's torque, changed as little as the limits allow.</summary>
    /// <param name="position">The measured position.</param>
    /// <param name="velocity">The measured velocity.</param>
    /// <param name="desiredTorque">The whole torque that you would apply, gravity included.</param>
    /// <exception cref="InvalidOperationException">The drives take a speed.</exception>
    public abstract FilterStatus Filter(float[] position, float[] velocity, float[] desiredTorque);

    /// <summary>Tells the filter that a continuous joint's position is now counted from another whole turn.</summary>
    /// <param name="joint">0 to 3.</param>
    /// <param name="shift">What was added to the position, in rad.</param>
    public abstract void Rebase(int joint, float shift);
}
