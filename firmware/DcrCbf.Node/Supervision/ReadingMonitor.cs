using DcrCbf.Control;
using DcrCbf.Control.Laws;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;

namespace DcrCbf.Node.Supervision;

/// <summary>Judges whether one joint's readings can be true.</summary>
internal sealed class ReadingMonitor
{
    private readonly AxisSettings axis;
    private readonly JointState expected;
    private readonly FreezeDetector freeze;
    private readonly bool predictsVelocity;
    private readonly bool readsVelocity;

    public ReadingMonitor(AxisSettings axis, JointState expected, float period, DriveCommand command)
    {
        this.axis = axis;
        this.expected = expected;
        freeze = new FreezeDetector(axis, period);
        predictsVelocity = command == DriveCommand.Torque;
        readsVelocity = command != DriveCommand.Valve;
    }

    public FaultCode CheckAtRest(float position, float velocity)
    {
        freeze.Restart(position);
        return IsOutOfRange(position, velocity) ? FaultCode.ReadingOutOfRange : FaultCode.None;
    }

    /// <summary>Holds a reading against the last one, the observer's prediction and the range.</summary>
    public FaultCode CheckInMotion(float position, float velocity)
    {
        float positionSurprise = position - expected.Position;
        float velocitySurprise = velocity - expected.Velocity;
        if (readsVelocity && freeze.IsFrozen(position, velocity, velocitySurprise))
        {
            return FaultCode.StaleJoint;
        }

        if (
            Scalar.Exceeds(positionSurprise, axis.PositionJump)
            || (predictsVelocity && Scalar.Exceeds(velocitySurprise, axis.VelocityJump))
        )
        {
            return IsOutOfRange(position, velocity) ? FaultCode.ReadingOutOfRange : FaultCode.ReadingJump;
        }

        return IsOutOfRange(position) ? FaultCode.ReadingOutOfRange : FaultCode.None;
    }

    private bool IsOutOfRange(float position) => position < axis.LowestReading || position > axis.HighestReading;

    private bool IsOutOfRange(float position, float velocity) =>
        IsOutOfRange(position) || Scalar.Exceeds(velocity, axis.FastestReading);
}
