using DcrCbf.Control;

namespace DcrCbf.Node;

/// <summary>Reports to the host, one frame at a time.</summary>
public sealed class Telemetry
{
    private readonly ICanPort port;
    private readonly NodeSettings settings;
    private readonly Supervisor supervisor;
    private readonly SafetyFilter filter;
    private readonly JointReadings readings;
    private readonly HostReceiver host;
    private readonly CycleTimer timer;
    private readonly float[] bitsPerTorque = new float[4], bitsPerPosition = new float[4];
    private int turn;

    public Telemetry(NodeSettings settings, ICanPort port, Supervisor supervisor, SafetyFilter filter, JointReadings readings, HostReceiver host, CycleTimer timer)
    {
        this.settings = settings;
        this.port = port;
        this.supervisor = supervisor;
        this.filter = filter;
        this.readings = readings;
        this.host = host;
        this.timer = timer;
        for (int i = 0; i < 4; i++)
        {
            bitsPerTorque[i] = 1f / (HostProtocol.ReportedTorqueSteps * settings.Axes[i].TorqueStep);
            bitsPerPosition[i] = 1f / (HostProtocol.ReportedPositionSteps * settings.Axes[i].PositionStep);
        }
    }

    /// <summary>The four messages take turns.</summary>
    public void SendNext()
    {
        int message = HostProtocol.Status + (turn++ & 3);
        if (message == HostProtocol.Status)
        {
            SendStatus();
        }
        else if (message == HostProtocol.Disturbance)
        {
            // After an invalid step the estimate need not be finite.
            if (supervisor.FilterStatus != FilterStatus.InvalidInput)
            {
                SendFour(message, filter.DisturbanceEstimate, bitsPerTorque);
            }
        }
        else if (message == HostProtocol.Position)
        {
            SendFour(message, readings.Position, bitsPerPosition);
        }
        else
        {
            port.Send(settings.HostBaseId + message, 8, Saturate16(timer.Mean) | Saturate16(timer.Worst) << 16, settings.ConfigurationHash);
        }
    }

    public void SendStatus()
    {
        Supervisor state = supervisor;
        state.Changed = false;
        int low = (int)state.State | (state.FaultJoint + 1) << 4 | (int)state.Fault << 8 | (int)state.LatestFault << 16 | timer.Overruns << 24;
        int flags = (state.BrakesReleased ? 1 : 0) | (state.DrivesEnabled ? 2 : 0) | (int)state.FilterStatus << 2;
        int barriers = state.Controlling ? filter.ActiveBarriers() : 0;
        port.Send(settings.HostBaseId + HostProtocol.Status, 8, low, barriers | flags << 8 | ((readings.Lost + state.Overflows) & 0xFF) << 16 | host.Rejected << 24);
    }

    private static int Saturate16(int microseconds) => microseconds > 0xFFFF ? 0xFFFF : microseconds;

    private static int Pair(float first, float second) => Scalar.Round(first, 32767f) & 0xFFFF | Scalar.Round(second, 32767f) << 16;

    private void SendFour(int message, float[] values, float[] scale) =>
        port.Send(settings.HostBaseId + message, 8, Pair(values[0] * scale[0], values[1] * scale[1]), Pair(values[2] * scale[2], values[3] * scale[3]));
}
