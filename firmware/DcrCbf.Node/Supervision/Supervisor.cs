using DcrCbf.Control;

namespace DcrCbf.Node;

/// <summary>Decides each cycle whether the arm may move, and what happens when something fails.</summary>
public sealed class Supervisor
{
    public NodeState State;

    /// <summary>The first fault since the last clear, and the most recent one.</summary>
    public FaultCode Fault, LatestFault;

    /// <summary>The joint of the first fault, or −1.</summary>
    public int FaultJoint = NoJoint;

    public int Overflows;
    public bool BrakesReleased, DrivesEnabled;

    /// <summary>Whether the filter is being stepped.</summary>
    public bool Controlling;

    /// <summary>Whether the host has yet to hear of a change.</summary>
    public bool Changed;

    public const int NoJoint = -1;

    /// <summary>Overflows in this many cycles in a row are a fault. Fewer are lost frames, which are ridden through.</summary>
    public const int OverflowCycles = 3;

    private readonly NodeSettings settings;
    private readonly IBoard board;
    private readonly DriveBus bus;
    private readonly HostReceiver host;
    private readonly JointReadings readings;
    private readonly MotionControl control;
    private readonly bool commandsAtOnce;
    private readonly MotionCommand motion;
    private readonly int cyclesPerSecond, hostTimeout;
    private Phase phase;
    private int cyclesInPhase;
    private int overflowsInARow;
    private bool parkAfterStop;

    /// <summary>Following with the brakes open and no frame lost in the last cycle. Most such cycles have nothing to decide.</summary>
    private bool steady;

    public Supervisor(NodeSettings settings, IBoard board, DriveBus bus, HostReceiver host, JointReadings readings, SafetyFilter filter)
    {
        this.settings = settings;
        this.board = board;
        this.bus = bus;
        this.host = host;
        this.readings = readings;
        control = new MotionControl(settings, filter, readings, host.Motion);
        motion = host.Motion;
        hostTimeout = settings.HostTimeoutCycles;
        commandsAtOnce = !bus.HoldsTorqueBack;
        cyclesPerSecond = 1000000 / settings.PeriodMicroseconds;
        board.ReleaseBrakes(false);
    }

    /// <summary>The states in finer steps. The drives are enabled from Ready to Parking.</summary>
    private enum Phase
    {
        Boot,
        Idle,
        Tripped,
        Enabling,
        Ready,
        Releasing,
        Following,
        Braking,
        Holding,
        Parking,
    }

    public FilterStatus FilterStatus => control.Status;

    public float[] HoldPosition => control.HoldPosition;

    /// <summary>Takes the port's health, the readings and the host's command, and commands the drives.</summary>
    public void Step(CanHealth health)
    {
        FaultCode fault;
        MotionCommand command = motion;
        if (steady && health <= CanHealth.Good && (bus.Unsettled | (int)host.Pending) == 0 && command.Age <= hostTimeout)
        {
            fault = control.Follow();
        }
        else
        {
            fault = Decide(health);
        }

        if (fault != FaultCode.None)
        {
            Raise(fault, control.FaultJoint);
        }
        else if (commandsAtOnce && DrivesEnabled)
        {
            bus.Command();
        }

        command.Advance();
    }

    public void Watch(CanHealth health)
    {
        if (health <= CanHealth.Good)
        {
            overflowsInARow = 0;
        }
        else if (health != CanHealth.Overflow)
        {
            Raise(health == CanHealth.BusOff ? FaultCode.BusOff : FaultCode.CanControllerMissing, NoJoint);
        }
        else
        {
            Overflows++;
            if (++overflowsInARow >= OverflowCycles && DrivesEnabled)
            {
                Raise(FaultCode.ReceiveOverflow, NoJoint);
            }
        }
    }

    public void EmergencyStop()
    {
        parkAfterStop = true;
        Raise(FaultCode.EmergencyStop, NoJoint);
    }

    public void Raise(FaultCode fault, int joint)
    {
        if (Fault == FaultCode.None)
        {
            Fault = fault;
            FaultJoint = joint;
            Changed = true;
        }

        LatestFault = fault;
        if (fault >= FaultCode.SilentJoint || phase < Phase.Following)
        {
            if (phase != Phase.Tripped)
            {
                Shut(Phase.Tripped);
            }
        }
        else if (phase == Phase.Following || (phase == Phase.Holding && parkAfterStop))
        {
            Enter(Phase.Braking);
        }
    }

    /// <summary>A cycle that is not steady. Returns the control step's fault.</summary>
    private FaultCode Decide(CanHealth health)
    {
        Watch(health);
        FaultCode fault = Controlling ? readings.TakeInMotion(bus, control) : readings.TakeAtRest(bus, DrivesEnabled);
        bus.Unsettled = 0;
        if (fault != FaultCode.None)
        {
            Raise(fault, readings.FaultJoint);
        }

        if (host.Pending != HostCommand.None)
        {
            Obey(host.Pending);
            host.Pending = HostCommand.None;
        }

        fault = DrivesEnabled ? StepEnabled() : StepDisabled();
        steady = phase == Phase.Following && BrakesReleased && (overflowsInARow | readings.Missed) == 0;
        if (cyclesInPhase < int.MaxValue)
        {
            cyclesInPhase++;
        }

        return fault;
    }

    private FaultCode StepDisabled()
    {
        if (phase == Phase.Boot)
        {
            // A second of listening shows whether the host is still repeating an arm command from before a reset.
            int missing = bus.FirstNotIn(DrivePhase.Off);
            if (missing < 0 && cyclesInPhase >= cyclesPerSecond)
            {
                Enter(Phase.Idle);
            }
            else if (cyclesInPhase >= 10 * cyclesPerSecond)
            {
                Raise(FaultCode.SilentJoint, missing);
            }
        }
        else if (phase == Phase.Enabling)
        {
            int missing = bus.FirstNotIn(DrivePhase.On);
            if (missing < 0 && readings.Complete)
            {
                motion.Begin(MotionMode.None);
                Enter(Phase.Ready);
                return control.Prepare();
            }

            if (cyclesInPhase >= 2 * cyclesPerSecond)
            {
                Raise(missing < 0 ? FaultCode.SilentJoint : FaultCode.DriveError, missing);
            }
        }

        return FaultCode.None;
    }

    private FaultCode StepEnabled()
    {
        if (phase == Phase.Following && motion.Age > hostTimeout)
        {
            Raise(FaultCode.HostLost, NoJoint);
        }

        // The first step starts from the last cycle's preparation, because one cycle has no time for both.
        if (phase < Phase.Following && !StartMotion())
        {
            return DrivesEnabled ? control.Prepare() : FaultCode.None;
        }

        if (phase == Phase.Following)
        {
            // The brakes open as the first filtered torque arrives, so the arm is never free without it.
            if (!BrakesReleased && cyclesInPhase >= settings.BrakeOpenCycles)
            {
                SetBrakes(true);
            }

            return control.Follow();
        }

        if (phase == Phase.Parking)
        {
            // The last torque holds the arm until the brakes do.
            if (cyclesInPhase >= settings.BrakeCloseCycles)
            {
                Shut(Fault == FaultCode.None ? Phase.Idle : Phase.Tripped);
            }

            return FaultCode.None;
        }

        return StepStop();
    }

    /// <summary>True once the first control step is due.</summary>
    private bool StartMotion()
    {
        if (phase == Phase.Ready && motion.Mode != MotionMode.None)
        {
            Enter(Phase.Releasing);
            SetBrakes(settings.BrakeOpenCycles < 0);
        }
        else if (phase == Phase.Ready && cyclesInPhase >= 10 * cyclesPerSecond)
        {
            Raise(FaultCode.HostLost, NoJoint);
        }

        if (phase == Phase.Releasing && cyclesInPhase >= -settings.BrakeOpenCycles)
        {
            Enter(Phase.Following);
        }

        return phase == Phase.Following;
    }

    private FaultCode StepStop()
    {
        FaultCode fault = control.Halt();
        if (fault == FaultCode.None && phase == Phase.Braking)
        {
            if (control.AtStandstill || !BrakesReleased)
            {
                Enter(Fault == FaultCode.None || parkAfterStop || !BrakesReleased ? Phase.Parking : Phase.Holding);
            }
            else if (cyclesInPhase >= settings.StopTimeoutCycles)
            {
                Raise(FaultCode.StopTimeout, NoJoint);
            }
        }

        return fault;
    }

    private void Obey(HostCommand command)
    {
        if (command == HostCommand.Stop)
        {
            Stop();
        }
        else if (command == HostCommand.Arm && phase == Phase.Idle && bus.FirstNotIn(DrivePhase.Off) < 0)
        {
            for (int i = 0; i < 4; i++)
            {
                bus.Drives[i].Enable();
            }

            Enter(Phase.Enabling);
        }
        else if (command == HostCommand.Clear && State == NodeState.Fault && !board.EmergencyStopPressed())
        {
            Clear();
        }
        else
        {
            host.Rejected++;
        }
    }

    private void Stop()
    {
        if (phase == Phase.Following)
        {
            Enter(Phase.Braking);
        }
        else if (phase == Phase.Braking)
        {
            parkAfterStop = true;
        }
        else if (phase == Phase.Holding || phase == Phase.Releasing)
        {
            Enter(Phase.Parking);
        }
        else if (phase == Phase.Enabling || phase == Phase.Ready)
        {
            Shut(Phase.Idle);
        }
    }

    private void Clear()
    {
        Fault = LatestFault = FaultCode.None;
        FaultJoint = NoJoint;
        if (phase == Phase.Holding)
        {
            Enter(Phase.Parking);
            return;
        }

        for (int i = 0; i < 4; i++)
        {
            bus.Drives[i].Restart();
        }

        Enter(Phase.Boot);
    }

    /// <summary>Closes the brakes and hands over to the drives' own stop. The bus comes last, as it may be what failed.</summary>
    private void Shut(Phase next)
    {
        bool energised = phase >= Phase.Enabling;
        Enter(next);
        if (energised)
        {
            bus.StopAll();
        }
    }

    private void Enter(Phase next)
    {
        phase = next;
        cyclesInPhase = 0;
        steady = false;
        Changed = true;
        DrivesEnabled = next >= Phase.Ready;
        Controlling = next >= Phase.Following && next <= Phase.Holding;
        parkAfterStop &= next == Phase.Braking;
        State = next == Phase.Boot ? NodeState.Boot
            : next == Phase.Idle ? NodeState.Idle
            : next == Phase.Enabling || next == Phase.Ready ? NodeState.Armed
            : next == Phase.Releasing || next == Phase.Following ? NodeState.Running
            : next == Phase.Braking || next == Phase.Parking ? NodeState.Stopping
            : NodeState.Fault;
        if (!Controlling && next != Phase.Releasing)
        {
            SetBrakes(false);
        }
    }

    private void SetBrakes(bool released)
    {
        BrakesReleased = released;
        Changed = true;
        board.ReleaseBrakes(released);
    }
}
