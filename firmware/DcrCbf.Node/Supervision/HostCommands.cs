using System.Runtime.CompilerServices;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Host;
using DcrCbf.Node.Status;
using DcrCbf.Node.Traffic;

namespace DcrCbf.Node.Supervision;

/// <summary>What arm, stop and clear do in each phase.</summary>
internal sealed class HostCommands
{
    private readonly Sequencer sequencer;
    private readonly DriveBus bus;
    private readonly IBoard board;

    public HostCommands(Sequencer sequencer, DriveBus bus, IBoard board)
    {
        this.sequencer = sequencer;
        this.bus = bus;
        this.board = board;
    }

    /// <summary>False if the command is refused.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public bool Obey(HostCommand command)
    {
        if (command == HostCommand.Stop)
        {
            Stop();
            return true;
        }

        return command == HostCommand.Arm ? Arm() : Clear();
    }

    private bool Arm()
    {
        if (sequencer.Phase != Phase.Idle || bus.FirstNotIn(DrivePhase.Off) != DriveBus.NoJoint)
        {
            return false;
        }

        bus.EnableAll();
        sequencer.Enter(Phase.Enabling);
        return true;
    }

    private void Stop()
    {
        if (sequencer.Brakeless && sequencer.Phase > Phase.Following)
        {
            StopWithoutBrakes();
            return;
        }

        switch (sequencer.Phase)
        {
            case Phase.Following:
                sequencer.Enter(Phase.Braking);
                break;
            case Phase.Braking:
                sequencer.ParkAfterStop = true;
                break;
            case Phase.Holding:
            case Phase.Releasing:
                sequencer.Enter(Phase.Parking);
                break;
            case Phase.Enabling:
            case Phase.Ready:
                sequencer.Shut(Phase.Idle);
                break;
        }
    }

    private void StopWithoutBrakes()
    {
        if (sequencer.Phase == Phase.Waiting)
        {
            sequencer.Enter(Phase.Braking);
        }

        sequencer.ParkAfterStop = true;
    }

    private bool Clear()
    {
        if (sequencer.State != NodeState.Fault || sequencer.AwaitingBrakes || board.EmergencyStopPressed())
        {
            return false;
        }

        if (sequencer.OnSprings)
        {
            // The fault stays, because the drives can be set up anew only once the arm is down.
            sequencer.Enter(Phase.Sinking);
            return true;
        }

        sequencer.ClearFaults();
        if (sequencer.Phase == Phase.Holding)
        {
            sequencer.Enter(sequencer.Brakeless ? Phase.Lowering : Phase.Parking);
        }
        else
        {
            bus.RestartAll();
            sequencer.Enter(Phase.Boot);
        }

        return true;
    }
}
