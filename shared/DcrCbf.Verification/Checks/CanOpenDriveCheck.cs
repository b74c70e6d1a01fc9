using DcrCbf.IO;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.CanOpen;
using DcrCbf.Scenarios.Options;
using DcrCbf.Tuning.CanOpen;

namespace DcrCbf.Verification.Checks;

/// <summary>Holds one drive's EDS or DCF file against what the node and the scenario need.</summary>
internal sealed class CanOpenDriveCheck(ScenarioFile file, int joint)
{
    private const string Name = "drive objects";

    /// <summary>In s: how long the node gives its drives to start.</summary>
    private const double BootTime = 10;

    /// <summary>Besides one for each SDO: the wait for its turn, for its heartbeat, and for its state.</summary>
    private const int StartCycles = 8 + SetupPlan.HeartbeatPeriods + 10;

    private static readonly int[] TorqueLimits =
    [
        ObjectKey.MaxTorque,
        ObjectKey.PositiveTorqueLimit,
        ObjectKey.NegativeTorqueLimit,
    ];

    private readonly DeviceDescription device = file.CanOpen.Devices[joint];
    private readonly SetupPlan plan = new(file, joint);

    private string Subject => device.Path is null ? "The drive" : UserText.Printable(Path.GetFileName(device.Path));

    /// <summary>What joints have in common is said once. Nothing is claimed for drives without a file.</summary>
    public static Finding[] Findings(ScenarioFile file, IEnumerable<int> joints)
    {
        if (file.Drives.Protocol != DriveProtocol.CanOpen)
        {
            return [];
        }

        CanOpenDriveCheck[] drives = [.. joints.Select(joint => new CanOpenDriveCheck(file, joint))];
        Finding[] found = [.. drives.SelectMany(drive => drive.Problems()).Distinct()];
        return found.Length == 0 && file.CanOpen.HasFiles
            ?
            [
                new Finding(
                    Name,
                    Outcome.Pass,
                    Basis.Proven,
                    "By their files, the drives have all that the node needs."
                ),
            ]
            : found;
    }

    private static IEnumerable<Finding> Each(Outcome outcome, params string?[] problems) =>
        problems.OfType<string>().Select(problem => new Finding(Name, outcome, Basis.Proven, problem));

    private IEnumerable<Finding> Problems() =>
        [
            .. Each(Outcome.Fail, Lacks(), Polling(), Bitrate(), RatedTorque(), Unit(), TorqueLimit(), SlowStart()),
            .. Each(Outcome.Warn, UnknownReaction(), UnknownRating()),
        ];

    private string? Lacks() => plan.Lacks.Any() ? $"{Subject} {string.Join("; ", plan.Lacks)}." : null;

    private string? Polling() =>
        file.Drives.Answers != Answers.Sync && !device.AnswersRemoteRequests
            ? $"{Subject} allows no remote requests for its TPDOs. Set drives.answers = \"sync\"."
            : null;

    private string? Bitrate() =>
        device.RunsAt(file.Can.Bitrate)
            ? null
            : $"{Subject} does not offer {file.Can.Bitrate / 1000} kbit/s. Set can.bitrate = {device.Bitrates.Max()}.";

    private string? RatedTorque()
    {
        bool differs =
            device[ObjectKey.RatedTorque] is { IsConfigured: true, Value: > 0 } rating
            && rating.Value != file.Drives.RatedMillinewtonMetres(joint);
        double stated = device.ValueOf(ObjectKey.RatedTorque) / 1000.0;
        return differs
            ? $"{Subject} has another rated torque. Set drives.rated_torque = {stated.Show(10)} for its joints."
            : null;
    }

    /// <summary>A writable default says nothing, because the drive may have been given another unit.</summary>
    private string? Unit()
    {
        VelocityUnit? stated = VelocityUnit.FromCode(device.ValueOf(ObjectKey.VelocityUnit));
        bool binding = device[ObjectKey.VelocityUnit] is { IsConfigured: true } or { Writable: false };
        return binding && stated is not null && stated.Code != file.CanOpen.VelocityUnits[joint].Code
            ? $"{Subject} counts velocity in another unit. Set drives.velocity_unit = \"{stated}\" for its joints."
            : null;
    }

    private string? TorqueLimit()
    {
        // In thousandths of the rated torque, as the limits are. A file that states 0 has left the limit open.
        double needed = Math.Floor(file.Limits.Effort[joint] / file.Drives.TorqueStep(joint));
        int key = Array.Find(TorqueLimits, key => device.ValueOf(key) > 0 && device.ValueOf(key) < needed);
        return key == 0
            ? null
            : $"{Subject} has {device.ValueOf(key)} in {ObjectKey.Describe(key)}, and the effort of "
                + $"{file.QuotedName(joint)} needs {needed:F0}. Raise it in the drive and name a DCF that says so, "
                + "or lower robot.effort.";
    }

    private string? SlowStart()
    {
        int cycles = plan.Settings.Setup.Length + StartCycles;
        return cycles * file.Period > BootTime
            ? $"{Subject} takes {cycles} cycles to set up, and the node allows {BootTime} s. "
                + $"Set controller.period = {Finding.AtMost(BootTime / cycles)} or less."
            : null;
    }

    private string? UnknownReaction() =>
        plan.StopsOnLoss
            ? null
            : $"{Subject} has no usable {ObjectKey.Describe(ObjectKey.AbortConnection)}, so after a dead board it "
                + "may keep its last command. Set its reaction to a lost heartbeat with the maker's tool, and test it.";

    private string? UnknownRating() =>
        file.Commands.IsTorque && device[ObjectKey.RatedTorque] is null
            ? $"{Subject} has no {ObjectKey.Describe(ObjectKey.RatedTorque)}, so the node cannot verify "
                + "drives.rated_torque. It must be the motor's torque at a target of 1000."
            : null;
}
