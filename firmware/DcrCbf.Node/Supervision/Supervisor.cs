using DcrCbf.Node.Hardware;
using DcrCbf.Node.Host;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using DcrCbf.Node.Traffic;

namespace DcrCbf.Node.Supervision;

/// <summary>Decides each cycle whether the arm may move, and what happens when something fails.</summary>
internal sealed class Supervisor
{
    /// <summary>
    /// Overflows in this many cycles in a row are a fault. Fewer are lost frames, which are ridden through.
    /// </summary>
    public const int OverflowCycles = 3;

    public readonly Sequencer Sequencer;
    public int Overflows;

    private readonly NodeSettings settings;
    private readonly DriveBus bus;
    private readonly HostReceiver host;
    private readonly JointReadings readings;
    private readonly MotionControl control;
    private readonly HostCommands commands;
    private readonly Startup startup;
    private readonly BrakelessArm brakelessArm;
    private int overflowsInARow;

    public Supervisor(
        NodeSettings settings,
        IBoard board,
        DriveBus bus,
        HostReceiver host,
        JointReadings readings,
        MotionControl control
    )
    {
        this.settings = settings;
        this.bus = bus;
        this.host = host;
        this.readings = readings;
        this.control = control;
        Sequencer = new Sequencer(board, bus, control.Law, settings);
        commands = new HostCommands(Sequencer, bus, board);
        startup = new Startup(settings, Sequencer, bus, readings, host.Motion);
        brakelessArm = new BrakelessArm(settings, Sequencer, bus, readings, control, host.Motion);
    }

    /// <summary>Takes the port's health, the readings and the host's command, and commands the drives.</summary>
    public void Step(CanHealth health)
    {
        WatchPort(health);
        TakeReadings();
        ObeyHost();
        AdvancePhase();
        Control();
        if (settings.Brakeless)
        {
            readings.AfterGap = false;
            brakelessArm.Step();
        }

        if (Sequencer.DrivesEnabled)
        {
            bus.Command();
        }

        Sequencer.CountCycle();
        host.Motion.Advance();
    }

    public void WatchPort(CanHealth health)
    {
        if (health <= CanHealth.Good)
        {
            overflowsInARow = 0;
        }
        else if (health == CanHealth.Overflow)
        {
            CountOverflow();
        }
        else if (health != CanHealth.Unacknowledged)
        {
            Sequencer.Raise(health == CanHealth.BusOff ? FaultCode.BusOff : FaultCode.CanControllerMissing);
        }
        else if (Sequencer.Phase >= Phase.Enabling || startup.BootIsRunningOut)
        {
            // Before that, the drives may simply have no power yet.
            Sequencer.Raise(FaultCode.NoAcknowledge);
        }
    }

    public void RaiseLateness(FaultCode lateness)
    {
        if (settings.Brakeless)
        {
            readings.AfterGap = lateness == FaultCode.CycleSkipped;
        }

        Sequencer.Raise(lateness);
    }

    public void EmergencyStop()
    {
        Sequencer.ParkAfterStop = true;
        Sequencer.Raise(FaultCode.EmergencyStop);
    }

    private void CountOverflow()
    {
        Overflows++;
        overflowsInARow++;
        if (overflowsInARow >= OverflowCycles && Sequencer.DrivesEnabled)
        {
            Sequencer.Raise(FaultCode.ReceiveOverflow);
        }
    }

    private void TakeReadings()
    {
        if (Sequencer.OnSprings)
        {
            brakelessArm.Springs.TakeReadings();
            return;
        }

        FaultCode fault = Sequencer.Controlling
            ? readings.TakeInMotion(control)
            : readings.TakeAtRest(Sequencer.DrivesEnabled);

        // Closing brakes jolt the arm, and the fault that told them to is still there.
        if (fault != FaultCode.None && !Sequencer.AwaitingBrakes)
        {
            Sequencer.Raise(fault, readings.FaultJoint);
        }
    }

    private void ObeyHost()
    {
        if (host.TorqueRefused)
        {
            host.TorqueRefused = false;
            Sequencer.Raise(FaultCode.TorqueRefused);
        }

        if (host.Pending == HostCommand.None)
        {
            return;
        }

        if (!commands.Obey(host.Pending))
        {
            host.Rejected++;
        }

        host.Pending = HostCommand.None;
    }

    private void AdvancePhase()
    {
        if (Sequencer.Phase < Phase.Following)
        {
            startup.Advance();
        }
        else if (Sequencer.Phase == Phase.Following && host.Motion.IsStale)
        {
            Sequencer.Raise(FaultCode.HostLost);
        }
        else if (Sequencer.Phase == Phase.Parking && Sequencer.CyclesInPhase >= settings.BrakeCloseCycles)
        {
            Sequencer.Shut(Sequencer.Fault == FaultCode.None ? Phase.Idle : Phase.Tripped);
        }
        else if (Sequencer.AwaitingBrakes && Sequencer.CyclesInPhase >= settings.HandoverCycles)
        {
            Sequencer.Shut(Phase.Tripped);
        }

        // The brakes open as the first filtered torque arrives, so the arm is never free without it.
        if (
            (settings.Brakeless ? Sequencer.Controlling : Sequencer.Phase == Phase.Following)
            && !Sequencer.BrakesReleased
            && Sequencer.CyclesInPhase >= settings.BrakeOpenCycles
        )
        {
            Sequencer.SetBrakes(released: true);
        }
    }

    /// <summary>
    /// The first step starts from the last cycle's preparation, because one cycle has no time for both.
    /// </summary>
    private void Control()
    {
        FaultCode fault = FaultCode.None;
        if (Sequencer.Controlling)
        {
            fault = control.Step(followHost: Sequencer.Phase == Phase.Following);
        }
        else if (Sequencer.Phase == Phase.Ready || Sequencer.Phase == Phase.Releasing)
        {
            fault = control.Prepare();
        }

        if (fault != FaultCode.None)
        {
            Sequencer.Raise(fault, control.WatchedJoint);
        }
        else if (!settings.Brakeless && Sequencer.Phase == Phase.Braking)
        {
            AwaitStandstill();
        }
    }

    private void AwaitStandstill()
    {
        if (!Sequencer.BrakesReleased)
        {
            Sequencer.Enter(Phase.Parking);
        }
        else if (control.AtStandstill)
        {
            bool parks = Sequencer.Fault == FaultCode.None || Sequencer.ParkAfterStop;
            Sequencer.Enter(parks ? Phase.Parking : Phase.Holding);
        }
        else if (Sequencer.CyclesInPhase >= settings.StopTimeoutCycles)
        {
            Sequencer.Raise(FaultCode.StopTimeout);
        }
    }
}
