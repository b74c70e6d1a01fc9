using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>
/// An ISO 11783-7 auxiliary valve. It obeys any sender, goes on with a command until its timeout, and keeps an error
/// until its power is cycled. It counts as enabled while it is told to open. It shares no number with the firmware.
/// </summary>
internal sealed class VirtualValve(VirtualBus bus, ScenarioFile scenario, Plant plant, int joint)
    : VirtualDrive(bus, scenario, plant, joint)
{
    /// <summary>That of valve 0. The others follow.</summary>
    public const int FirstAddress = 0x80;

    private const int FirstCommandGroup = 65072;
    private const int FirstReportGroup = 65040;
    private const int GlobalRequestGroup = 59904 + 0xFF;
    private const int ClaimGroup = 60928;
    private const int MostFlow = 250;

    /// <summary>A report's flows are in per cent above this count.</summary>
    private const int NoFlow = 125;

    private readonly bool measuresSpool = scenario.Commands.Valves.HasSpoolFeedback;
    private State state;
    private int percent;
    private bool hasError;

    /// <summary>Raised as its power is cycled, with the time that it stays away.</summary>
    public event Action<long>? Rebooting;

    private enum State
    {
        Blocked,
        Extend,
        Retract,
        Error = 14,
    }

    /// <summary>In ns; 0 for a valve that reports only when it is asked.</summary>
    public long ReportInterval { get; set; } = 100 * Clock.Millisecond;

    /// <summary>Whether its own cable is pulled, and not its sensor's.</summary>
    public bool Unplugged { get; set; }

    /// <summary>A hydraulic lock hangs on the node's output alone.</summary>
    protected override bool LetsBrakeOpen => true;

    protected override bool IsExtended => true;

    public override void Trip()
    {
        hasError = true;
        Move(State.Blocked, 0);
    }

    public override void Reboot(long duration)
    {
        base.Reboot(duration);
        Rebooting?.Invoke(duration);
    }

    protected override void Boot()
    {
        const ulong AuxiliaryValveName = 0x2000_8100_0000_0000;
        hasError = false;
        Move(State.Blocked, 0);
        Send(priority: 6, ClaimGroup + 0xFF, AuxiliaryValveName + (ulong)NodeId);
        ScheduleHeartbeat(ReportInterval);
    }

    protected override void Handle(in BusFrame frame)
    {
        int group = Unplugged ? 0 : frame.Id >> 8 & 0x3FFFF;
        if (group == FirstCommandGroup + NodeId && frame.Length == BusFrame.MostBytes)
        {
            FeedWatchdog(Clock.Nanoseconds(Options.Watchdog));
            Move((State)frame.Field(16, 4), frame.Field(0, 8));
        }
        else if (group == GlobalRequestGroup && frame.Field(0, 24) == FirstReportGroup + NodeId)
        {
            Report();
        }
    }

    protected override void WatchdogExpired() => Move(State.Blocked, 0);

    protected override void SendHeartbeat()
    {
        Report();
        ScheduleHeartbeat(ReportInterval);
    }

    private void Move(State wanted, int flow)
    {
        bool opens = !hasError && wanted is State.Extend or State.Retract && flow <= MostFlow;
        state = opens ? wanted : State.Blocked;
        percent = opens ? 100 * flow / MostFlow : 0;
        if (opens != Enabled)
        {
            SetEnabled(opens);
        }

        double towardUpper = Math.Sign(Options.GearRatio[Joint]) * (state == State.Extend ? 1 : -1);
        Drive(new DriveInput(towardUpper * flow / MostFlow));
    }

    /// <summary>What leaves by one port comes back by the other. The fail-safe mode is "block".</summary>
    private void Report()
    {
        const ulong ReservedBits = 0xFFFF_FFFF_1F30_0000;
        int commanded = state == State.Retract ? -percent : percent;
        int extending = measuresSpool
            ? (int)Math.Round(100 * Math.Sign(Options.GearRatio[Joint]) * Spool())
            : commanded;
        int fields = (NoFlow + extending) | (NoFlow - extending) << 8 | (int)(hasError ? State.Error : state) << 16;
        Send(priority: 3, FirstReportGroup + NodeId, ReservedBits | (uint)fields);
    }

    private void Send(int priority, int group, ulong data)
    {
        if (!Unplugged)
        {
            Send(
                new BusFrame(
                    priority << 26 | group << 8 | FirstAddress + NodeId,
                    BusFrame.MostBytes,
                    data,
                    Extended: true
                )
            );
        }
    }
}
