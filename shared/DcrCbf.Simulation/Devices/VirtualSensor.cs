using DcrCbf.Dynamics;
using DcrCbf.Node.Protocols.CanOpen;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>
/// The device that sends one frame of angles. A CANopen one is silent after each boot until it is started. It shares
/// the failures and the power of its joints' valves. An inclinometer feels gravity alone, and no acceleration.
/// </summary>
internal sealed class VirtualSensor : Station
{
    /// <summary>The share of its counts by which a wild reading is off. It is no whole number of turns.</summary>
    private const double WildShare = 0.3137;

    private readonly ScenarioFile scenario;
    private readonly Plant plant;
    private readonly Vector3 up;
    private readonly LinkAngles links;
    private readonly SensorOptions[] signals;
    private readonly VirtualDrive[] valves;
    private readonly long[] counts;
    private bool booting;
    private bool started;

    /// <param name="signals">Those that share the frame.</param>
    public VirtualSensor(
        VirtualBus bus,
        ScenarioFile scenario,
        Plant plant,
        Vector3 up,
        SensorOptions[] signals,
        VirtualDrive[] valves
    )
        : base(bus)
    {
        this.scenario = scenario;
        this.plant = plant;
        this.up = up;
        this.signals = signals;
        this.valves = valves;
        links = new LinkAngles(scenario.Segments);
        counts = new long[signals.Length];
        foreach (SensorOptions signal in signals.Where(IsOwn))
        {
            ((VirtualValve)valves[signal.Joint]).Rebooting += Reboot;
        }
    }

    /// <summary>Whether its own cable is pulled, and not its valve's.</summary>
    public bool Unplugged { get; set; }

    private SensorOptions Device => signals[0];

    private bool IsCut => Unplugged || Array.Exists(signals, signal => FailureOf(signal) == FaultKind.SilentJoint);

    /// <summary>A CANopen sensor sends a count of 32 bits, and any other a whole frame.</summary>
    public static int LengthOf(SensorOptions[] signals) =>
        signals[0].NodeId == 0 ? BusFrame.MostBytes : Math.Max(4, signals.Max(signal => signal.Length));

    public void Reboot(long duration)
    {
        booting = true;
        WakeAt = Bus.Now + duration;
    }

    public override void Wake()
    {
        WakeAt = Device.AnswersSync ? Clock.Never : WakeAt + Clock.Nanoseconds(Device.Interval);
        if (booting)
        {
            Boot();
        }
        else
        {
            Sample();
        }
    }

    public override void Receive(in BusFrame frame)
    {
        if (frame.Extended || frame.Id is not (CiA.Nmt or CiA.Sync) || booting || Device.NodeId == 0 || IsCut)
        {
            return;
        }

        if (frame.Id == CiA.Sync && Device.AnswersSync)
        {
            Sample();
        }
        else if (frame is { Id: CiA.Nmt, Length: 2 } && (frame.Field(8, 8) == 0 || frame.Field(8, 8) == Device.NodeId))
        {
            started = frame.Field(0, 8) == CiA.NmtStart;
        }
    }

    private static bool IsOwn(SensorOptions signal) => signal.Kind != SensorKind.BaseInclinometer;

    private FaultKind? FailureOf(SensorOptions signal) => IsOwn(signal) ? valves[signal.Joint].Failure : null;

    private void Boot()
    {
        booting = false;
        started = Device.NodeId == 0;
        if (!started && !IsCut)
        {
            Transmit(BusFrame.Of(CiA.Heartbeat + Device.NodeId, 1, CiA.BootUp));
        }
    }

    private void Sample()
    {
        if (!started || IsCut)
        {
            return;
        }

        if (Array.Find(signals, signal => FailureOf(signal) == FaultKind.LostFrame) is { } struck)
        {
            valves[struck.Joint].Failure = null;
            return;
        }

        int length = LengthOf(signals);
        ulong data = Device.IsExtended ? ulong.MaxValue >> (64 - 8 * length) : 0;
        foreach ((int i, SensorOptions signal) in signals.Index())
        {
            counts[i] = FailureOf(signal) == FaultKind.StaleJoint ? counts[i] : Count(signal);
            data = data & ~signal.Place(-1) | signal.Place(counts[i]);
        }

        var frame = new BusFrame(Device.Id, length, data, Extended: Device.IsExtended);
        Transmit(frame, Bus.IsTimed ? VirtualDrive.ResponseTime : 0);
    }

    private long Count(SensorOptions signal)
    {
        const long ErrorByte = 0xFE;
        double angle = Angle(signal);
        double position = plant.Position[signal.Joint];
        double wild = WildShare * (signal.Kind == SensorKind.Encoder ? signal.WrapsAt * signal.Scale : Math.Tau);
        return FailureOf(signal) switch
        {
            FaultKind.NanReading when signal.HasErrorCodes => ErrorByte << (signal.Bits - 8),
            FaultKind.InfiniteReading when signal.HasErrorCodes => -1,
            FaultKind.NanReading or FaultKind.InfiniteReading or FaultKind.HugeReading => CountOf(signal, angle + wild),
            FaultKind.JumpingReading => CountOf(
                signal,
                angle + VirtualDrive.JumpedInward(scenario.Limits, signal.Joint, position) - position
            ),
            _ => CountOf(signal, angle),
        };
    }

    /// <summary>An inclinometer counts within the turn around its own zero, or around the middle of its counts.</summary>
    private static long CountOf(SensorOptions signal, double angle)
    {
        double middle = signal.InclinometerMiddle * signal.Scale + signal.Offset;
        return signal.CountAt(
            signal.Kind == SensorKind.Encoder ? angle : middle + Math.IEEERemainder(angle - middle, Math.Tau)
        );
    }

    private double Angle(SensorOptions signal)
    {
        if (signal.Kind == SensorKind.Encoder)
        {
            return plant.Measure(signal.Joint, Bus.Now).Position;
        }

        double[] positions = PerJoint.Of(i => plant.Measure(i, Bus.Now).Position);
        return IsOwn(signal) ? links.OfLink(signal.Joint, positions, up) : links.OfCarrier(signal.Joint, positions, up);
    }
}
