using DcrCbf.Node.Status;

namespace DcrCbf.Node.Supervision;

/// <summary>The one table that the node, the check and the campaign read.</summary>
public static class Reactions
{
    /// <summary>A jump may be a true jolt, so the joint's spring decides whether its readings are still good.</summary>
    public static Reaction WithoutBrakes(FaultCode fault) =>
        fault switch
        {
            < FaultCode.SilentJoint or FaultCode.CycleSkipped => Reaction.Hold,
            FaultCode.QpInfeasible or FaultCode.ObserverDiverged => Reaction.Hold,
            FaultCode.Overspeed or FaultCode.MarginUsed => Reaction.Hold,
            FaultCode.ReadingJump or FaultCode.StopTimeout or FaultCode.NumericFailure => Reaction.Prop,
            FaultCode.BusOff or FaultCode.CanControllerMissing or FaultCode.NoAcknowledge => Reaction.DropArm,
            FaultCode.Exception or FaultCode.HungCycle => Reaction.DropArm,
            _ => Reaction.DropJoint,
        };
}
