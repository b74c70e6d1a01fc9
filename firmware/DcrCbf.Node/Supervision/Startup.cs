using System.Runtime.CompilerServices;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Host;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using DcrCbf.Node.Traffic;

namespace DcrCbf.Node.Supervision;

/// <summary>The phases from the boot to the first control step, each with the time that it may take.</summary>
internal sealed class Startup
{
    public const int MostReadySeconds = 10;

    /// <summary>
    /// This much listening shows whether the host is still repeating an arm command from before a reset.
    /// </summary>
    private const int LeastBootSeconds = 1;

    private const int MostBootSeconds = 10;
    private const int MostEnablingSeconds = 2;

    /// <summary>A CANopen drive is asked for its state every eight cycles, and passes through up to six.</summary>
    private const int LeastEnablingCycles = 56;

    private readonly Sequencer sequencer;
    private readonly DriveBus bus;
    private readonly JointReadings readings;
    private readonly MotionCommand motion;
    private readonly int cyclesPerSecond;

    /// <summary>By how many cycles slow brakes are told to open before the first control step.</summary>
    private readonly int brakeLeadCycles;

    public Startup(
        NodeSettings settings,
        Sequencer sequencer,
        DriveBus bus,
        JointReadings readings,
        MotionCommand motion
    )
    {
        this.sequencer = sequencer;
        this.bus = bus;
        this.readings = readings;
        this.motion = motion;
        cyclesPerSecond = 1000000 / settings.PeriodMicroseconds;
        brakeLeadCycles = -settings.BrakeOpenCycles;
    }

    public bool BootIsRunningOut => sequencer.Phase == Phase.Boot && HasLasted(MostBootSeconds - 1);

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Advance()
    {
        switch (sequencer.Phase)
        {
            case Phase.Boot:
                AwaitDrivesOff();
                break;
            case Phase.Tripped:
                bus.StopStrays();
                break;
            case Phase.Enabling:
                AwaitDrivesOn();
                break;
            case Phase.Ready:
                AwaitMotion();
                break;
        }

        if (sequencer.Phase == Phase.Releasing && sequencer.CyclesInPhase >= brakeLeadCycles)
        {
            sequencer.Enter(Phase.Following);
        }
    }

    private void AwaitDrivesOff()
    {
        int missing = bus.FirstNotIn(DrivePhase.Off);
        if (missing == DriveBus.NoJoint && HasLasted(LeastBootSeconds))
        {
            sequencer.Enter(Phase.Idle);
        }
        else if (HasLasted(MostBootSeconds))
        {
            sequencer.Raise(FaultCode.SilentJoint, missing);
        }
    }

    private void AwaitDrivesOn()
    {
        int missing = bus.FirstNotIn(DrivePhase.On);
        if (missing == DriveBus.NoJoint && readings.Complete)
        {
            motion.Begin(MotionMode.None);
            sequencer.Enter(Phase.Ready);
        }
        else if (HasLasted(MostEnablingSeconds) && sequencer.CyclesInPhase >= LeastEnablingCycles)
        {
            sequencer.Raise(missing == DriveBus.NoJoint ? FaultCode.SilentJoint : FaultCode.DriveError, missing);
        }
    }

    private void AwaitMotion()
    {
        if (sequencer.Brakeless)
        {
            sequencer.Enter(Phase.Waiting);
        }
        else if (motion.Mode != MotionMode.None)
        {
            sequencer.Enter(Phase.Releasing);
            sequencer.SetBrakes(released: brakeLeadCycles > 0);
        }
        else if (HasLasted(MostReadySeconds))
        {
            sequencer.Raise(FaultCode.HostLost);
        }
    }

    private bool HasLasted(int seconds) => sequencer.CyclesInPhase >= seconds * cyclesPerSecond;
}
