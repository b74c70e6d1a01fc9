using System.Runtime.CompilerServices;
using DcrCbf.Control.Laws;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using DcrCbf.Node.Traffic;

namespace DcrCbf.Node.Supervision;

/// <summary>The present phase, what follows from it for drives and brakes, and the faults that led to it.</summary>
public sealed class Sequencer
{
    public Phase Phase;
    public int CyclesInPhase;
    public bool BrakesReleased;

    /// <summary>Whether the stop under way must end with the brakes closed.</summary>
    public bool ParkAfterStop;

    /// <summary>The first fault since the last clear.</summary>
    public FaultCode Fault;

    public int FaultJoint = DriveBus.NoJoint;
    public FaultCode LatestFault;

    /// <summary>Without brakes: the joint that the springs may not take over from the filter.</summary>
    public int DroppedJoint = DriveBus.NoJoint;

    /// <summary>Whether the host has yet to hear of a change.</summary>
    public bool Changed;

    public readonly bool Brakeless;

    private readonly IBoard board;
    private readonly DriveBus bus;
    private readonly ControlLaw law;
    private readonly bool hasHandoverTime;

    internal Sequencer(IBoard board, DriveBus bus, ControlLaw law, NodeSettings settings)
    {
        Brakeless = settings.Brakeless;
        hasHandoverTime = settings.HandoverCycles > 0;
        this.law = law;
        this.board = board;
        this.bus = bus;
    }

    public bool DrivesEnabled => Phase >= Phase.Ready;

    /// <summary>Whether the control law is being stepped.</summary>
    public bool Controlling => Phase >= Phase.Following && Phase <= Phase.HandingOver;

    /// <summary>Whether a fault has told the brakes to close, and the drives are still on.</summary>
    public bool AwaitingBrakes => Phase == Phase.HandingOver || Phase == Phase.Coasting;

    /// <summary>Whether springs stand in for the filter.</summary>
    public bool OnSprings => Brakeless && Phase >= Phase.Propping;

    public NodeState State => Brakeless ? StateWithoutBrakes : UsualState;

    private NodeState StateWithoutBrakes =>
        Phase switch
        {
            Phase.Waiting => NodeState.Armed,
            Phase.Lowering or Phase.Sinking => NodeState.Stopping,
            _ => UsualState,
        };

    private NodeState UsualState =>
        Phase switch
        {
            Phase.Boot => NodeState.Boot,
            Phase.Idle => NodeState.Idle,
            Phase.Enabling or Phase.Ready => NodeState.Armed,
            Phase.Releasing or Phase.Following => NodeState.Running,
            Phase.Braking or Phase.Parking => NodeState.Stopping,
            _ => NodeState.Fault,
        };

    /// <summary>
    /// Brakes under control where the state is still known and the arm moves, and hands over to the brakes otherwise.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Raise(FaultCode fault, int joint = DriveBus.NoJoint)
    {
        if (Fault == FaultCode.None)
        {
            Fault = fault;
            FaultJoint = joint;
            Changed = true;
        }

        LatestFault = fault;
        bool stateIsKnown = fault < FaultCode.SilentJoint;
        if (Brakeless && Phase >= Phase.Following)
        {
            ReactWithoutBrakes(Reactions.WithoutBrakes(fault), joint);
        }
        else if (!stateIsKnown || Phase < Phase.Following)
        {
            HandOver(fault);
        }
        else if (Phase == Phase.Following || (Phase == Phase.Holding && ParkAfterStop))
        {
            Enter(Phase.Braking);
        }
    }

    public void ClearFaults()
    {
        Fault = FaultCode.None;
        FaultJoint = DriveBus.NoJoint;
        LatestFault = FaultCode.None;
    }

    /// <summary>
    /// Closes the brakes and hands over to the drives' own stop. The bus comes last, as it may be what failed.
    /// </summary>
    public void Shut(Phase next)
    {
        bool energised = Phase >= Phase.Enabling;
        Enter(next);
        if (energised)
        {
            bus.StopAll();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Enter(Phase next)
    {
        Phase = next;
        CyclesInPhase = 0;
        Changed = true;
        ParkAfterStop &= next == Phase.Braking;
        if (next < Phase.Releasing || next > Phase.Holding)
        {
            law.Abandon();
            SetBrakes(released: false);
        }
    }

    public void SetBrakes(bool released)
    {
        BrakesReleased = released;
        Changed = true;
        board.ReleaseBrakes(released);
    }

    public void CountCycle()
    {
        if (CyclesInPhase < int.MaxValue)
        {
            CyclesInPhase++;
        }
    }

    /// <summary>A fault that lasts is raised in every cycle, and must not start its reaction again.</summary>
    private void ReactWithoutBrakes(Reaction reaction, int joint)
    {
        if (reaction == Reaction.DropArm)
        {
            Shut(Phase.Tripped);
        }
        else if (reaction != Reaction.Hold && !OnSprings)
        {
            DroppedJoint = reaction == Reaction.DropJoint ? joint : DriveBus.NoJoint;
            Enter(Phase == Phase.Lowering ? Phase.Sinking : Phase.Propping);
        }
        else if (Phase == Phase.Following || Phase == Phase.Waiting)
        {
            Enter(Phase.Braking);
        }
    }

    /// <summary>
    /// Drives that drop their torque before the brakes hold let the arm fall, and one that cannot be told keeps its own
    /// and throws the others. So they stay on, unless the node has no way left to command them.
    /// </summary>
    private void HandOver(FaultCode fault)
    {
        bool busFailed = fault is FaultCode.BusOff or FaultCode.CanControllerMissing or FaultCode.NoAcknowledge;
        bool stepFailed = fault == FaultCode.NumericFailure || fault == FaultCode.Exception;
        if (BrakesReleased && hasHandoverTime && !busFailed)
        {
            // The filter's torques fit each other only if all drives take them, and on time.
            bool coasts = stepFailed || fault == FaultCode.CycleSkipped || fault == FaultCode.SilentJoint;
            Enter(coasts || !law.CommandsTorque ? Phase.Coasting : Phase.HandingOver);
        }
        else if (AwaitingBrakes ? busFailed || stepFailed : Phase != Phase.Tripped)
        {
            Shut(Phase.Tripped);
        }
    }
}
