using System.Runtime.CompilerServices;
using DcrCbf.Control;
using DcrCbf.Control.Laws;
using DcrCbf.Control.Numerics;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Host;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Supervision;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Node.Reporting;

/// <summary>Reports to the host, one frame at a time. docs/can.md has the layouts.</summary>
internal sealed class Telemetry
{
    private const int Messages = 4;
    private const float MostSigned = 32767f;
    private const int MostUnsigned = 0xFFFF;

    private readonly NodeSettings settings;
    private readonly ICanPort port;
    private readonly ControlLaw law;
    private readonly Supervisor supervisor;
    private readonly MotionControl control;
    private readonly JointReadings readings;
    private readonly HostReceiver host;
    private readonly CycleTimer timer;

    /// <summary>Null where the protocol has no set-up to refuse.</summary>
    private readonly SetupRefusal refusal;

    private readonly float[] bitsPerEstimate = Vector.Create();
    private readonly float[] bitsPerPosition = Vector.Create();
    private int turn;

    public Telemetry(
        NodeSettings settings,
        ICanPort port,
        ControlLaw law,
        Supervisor supervisor,
        MotionControl control,
        JointReadings readings,
        HostReceiver host,
        CycleTimer timer,
        SetupRefusal refusal
    )
    {
        this.settings = settings;
        this.port = port;
        this.law = law;
        this.supervisor = supervisor;
        this.control = control;
        this.readings = readings;
        this.host = host;
        this.timer = timer;
        this.refusal = refusal;
        for (int i = 0; i < JointCount; i++)
        {
            bitsPerEstimate[i] = 1f / HostProtocol.ReportedEstimateStep(settings, settings.Axes[i]);
            bitsPerPosition[i] = 1f / (HostProtocol.ReportedPositionSteps * settings.Axes[i].PositionStep);
        }
    }

    /// <summary>The messages take turns.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void SendNext()
    {
        int message = HostProtocol.Status + turn;
        turn = (turn + 1) % Messages;
        switch (message)
        {
            case HostProtocol.Status:
                SendStatus();
                break;
            case HostProtocol.Disturbance:
                SendDisturbance();
                break;
            case HostProtocol.Position:
                SendJoints(HostProtocol.Position, readings.Position, bitsPerPosition);
                break;
            default:
                SendTiming();
                break;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void SendStatus()
    {
        if (refusal != null && refusal.Exists)
        {
            SendRefusal();
        }

        Sequencer sequencer = supervisor.Sequencer;
        sequencer.Changed = false;
        int stateAndJoint = (int)sequencer.State | ((sequencer.FaultJoint + 1) << 4);
        int barriers = sequencer.Controlling ? law.ActiveBarriers() : 0;
        int flags = (sequencer.BrakesReleased ? 1 : 0) | (sequencer.DrivesEnabled ? 2 : 0) | ((int)control.Status << 2);
        int lost = (readings.Lost + supervisor.Overflows) & 0xFF;
        int low = Bytes(stateAndJoint, (int)sequencer.Fault, (int)sequencer.LatestFault, timer.Overruns);
        Send(HostProtocol.Status, low, Bytes(barriers, flags, lost, host.Rejected));
    }

    private static int Bytes(int first, int second, int third, int fourth) =>
        first | (second << 8) | (third << 16) | (fourth << 24);

    private static int Halves(int first, int second) => (first & 0xFFFF) | (second << 16);

    private static int Unsigned(int value) => value > MostUnsigned ? MostUnsigned : value;

    private static int Signed(float[] values, float[] scale, int joint) =>
        Scalar.Round(values[joint] * scale[joint], MostSigned);

    private void SendDisturbance()
    {
        // After an invalid step the estimate need not be finite.
        if (control.Status != FilterStatus.InvalidInput)
        {
            SendJoints(HostProtocol.Disturbance, law.DisturbanceEstimate, bitsPerEstimate);
        }
    }

    private void SendRefusal()
    {
        int jointAndCause = (refusal.Joint + 1) | (refusal.Differs ? 1 << 4 : 0);
        Send(HostProtocol.Refusal, refusal.Address | (jointAndCause << 24), refusal.Answer);
    }

    private void SendTiming() =>
        Send(HostProtocol.Timing, Halves(Unsigned(timer.Mean), Unsigned(timer.Worst)), settings.ConfigurationHash);

    private void SendJoints(int message, float[] values, float[] scale)
    {
        int low = Halves(Signed(values, scale, 0), Signed(values, scale, 1));
        int high = Halves(Signed(values, scale, 2), Signed(values, scale, 3));
        Send(message, low, high);
    }

    private void Send(int message, int low, int high) => port.Send(settings.HostBaseId + message, 8, low, high);
}
