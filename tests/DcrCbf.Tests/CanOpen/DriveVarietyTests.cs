using DcrCbf.Cli.Firmware;
using DcrCbf.Dynamics;
using DcrCbf.Node;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Host;
using DcrCbf.Node.Status;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Tests.CanOpen;

/// <summary>The node against virtual drives that have the gaps and habits of real ones.</summary>
public sealed class DriveVarietyTests : IDisposable
{
    private const string Sync = "answers = 'sync'";

    /// <summary>The first RPDO's mapping is fixed, and there is a second that can take its place.</summary>
    private const string SecondRpdo =
        "1600sub0 5 ro 1, 1401sub1 7 rw $NODEID+0x300, 1401sub2 5 rw 255, 1601sub0 5 rw 0, 1601sub1 7 rw 0, "
        + "1601sub2 7 rw 0";

    /// <summary>It stays in its quick stop, and takes no other option.</summary>
    private const string HoldingQuickStop = "605A 3 ro 6";

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("6076, 605A, 6007, 60C2sub1, 60C2sub2", "")]
    [InlineData(Eds.FixedIds, Sync)]
    [InlineData(SecondRpdo, "")]
    [InlineData("60A9 7 rw 0x00B44700", "")]
    [InlineData("", "velocity_unit = '0.1 counts/s'")]
    public void TheArmMovesAsItDoesOnTheAssumedDrives(string objects, string keys)
    {
        RunResult usual = Eds.Assumed.Run(3);
        RunResult result = Eds.Borrowing(folder.Drives(objects, keys)).Run(3);
        Assert.Equal((true, null), (result.Passed, result.Fault));
        Assert.All(PerJoint.Indices, i => Assert.Equal(usual.Rmse[i], result.Rmse[i], 0.01 * usual.Rmse[i]));
    }

    [Theory]
    [InlineData(null, "")]
    [InlineData(null, Sync)]
    [InlineData("", "")]
    [InlineData(Eds.FixedIds, Sync)]
    public void ThePdosThatTheNodeDoesNotUseAreSilent(string objects, string keys)
    {
        string assumed = $"drives = {{ {Eds.Gearing}{(keys.Length > 0 ? ", " : "")}{keys} }}";
        Rig rig = Eds.Borrowing(objects is null ? assumed : folder.Drives(objects, keys)).Rig(0.5);
        var listener = new Sender(rig.Machine.Bus);
        Assert.True(rig.Run().Passed);

        int[] pdos = [.. listener.Heard.Select(frame => frame.Id & 0x780).Where(id => id is >= 0x180 and < 0x580)];
        Assert.Equal(keys == Sync ? [0x180, 0x200] : [0x180, 0x200, 0x280], pdos.Distinct().Order());
        Assert.Equal(keys != Sync, listener.Heard.Any(frame => frame.Remote));
    }

    [Theory]
    [InlineData("6007", 0x6007, 0, 0x06020000, "refused 0x6007 (abort connection option): abort code 0x06020000")]
    [InlineData(Eds.FixedIds, 0x1400, 1, 0x06010002, "(RPDO 1's identifier): abort code 0x06010002, the object is")]
    [InlineData("1800sub2 5 rw 1 HighLimit=240", 0x1800, 2, 0x06090030, "the value is not allowed")]
    [InlineData("6076 7 ro 0 ParameterValue=310", 0x6076, 0, 310, "has 310 mN·m in 0x6076 (rated torque)")]
    public void ARefusalReachesTheHost(string objects, int index, int subIndex, uint answer, string words)
    {
        string odd = folder.Write("odd.eds", Eds.Text(objects));
        string good = folder.Write("good.eds", Eds.Text());
        var bench = new Bench(
            flashed: $"drives = {{ {Eds.Gearing} }}",
            built: $"drives = {{ {Eds.Gearing}, eds = ['{good}', '{good}', '{odd}', '{good}'] }}"
        );

        NodeStatus status = bench.After(1);

        Assert.Equal((FaultCode.DriveSetup, 2), (status.Fault, status.FaultJoint));
        Assert.Equal(new DriveRefusal(2, index, subIndex, Differs: index == 0x6076, answer), bench.Report.Refusal);
        Assert.Contains(words, bench.Report.Refusal.Value.Description, StringComparison.Ordinal);

        Assert.Equal(NodeState.Boot, bench.After(0.03, HostCommand.Clear).State);
        Assert.Null(bench.Report.Refusal);
    }

    [Fact]
    public void ADriveThatCountsVelocityInAnotherUnitIsRefused()
    {
        var bench = new Bench(
            flashed: folder.Drives("60A9 7 rw 0x00B44700"),
            built: folder.Drives("60A9 7 rw 0x00B44700", "velocity_unit = '0.001 rpm'")
        );
        Assert.Equal(FaultCode.DriveSetup, bench.After(0.5).Fault);
        Assert.StartsWith("has \"0.001 rpm\" in 0x60A9", bench.Report.Refusal?.Description, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("", 0x183)]
    [InlineData("", 0x283)]
    [InlineData(Sync, 0x183)]
    public void ADriveThatNeverDeliversIsNamedAtBoot(string keys, int missingId)
    {
        string drives = folder.Drives("", keys);
        var bench = new Bench(drives, drives) { MissingId = missingId };
        NodeStatus status = bench.After(1.2);
        Assert.Equal((FaultCode.NoProcessData, 2), (status.Fault, status.FaultJoint));
        Assert.DoesNotContain(NodeState.Idle, bench.States);
    }

    [Theory]
    [InlineData("")]
    [InlineData(Sync)]
    public void ADriveThatStaysInItsQuickStopIsSwitchedOffAndCanBeArmedAgain(string keys)
    {
        string drives = folder.Drives(HoldingQuickStop, keys);
        var bench = new Bench(drives, drives);
        bench.After(1.2);
        for (int round = 0; round < 2; round++)
        {
            Assert.True(bench.After(1, HostCommand.Arm).DrivesEnabled);
            Assert.Equal(NodeState.Idle, bench.After(1, HostCommand.Stop).State);
        }
    }

    [Fact]
    public void OnSyncATripIsNoticedEvenIfItsEmergencyIsLost()
    {
        string drives = folder.Drives("", Sync);
        var bench = new Bench(drives, drives) { MissingId = 0x082 };
        bench.After(1.2);
        Assert.True(bench.After(1, HostCommand.Arm).DrivesEnabled);
        bench.Machine.Drives[1].Trip();
        NodeStatus status = bench.After(0.1);
        Assert.Equal((FaultCode.DriveError, 1), (status.Fault, status.FaultJoint));
    }

    [Fact]
    [Trait(Category.Name, Category.Slow)]
    public void TheSpecialisedNodeSendsWhatThePlainOneDoes()
    {
        Scenario scenario = Eds.Borrowing(
            folder.Drives($"{Eds.FixedIds}, {HoldingQuickStop}, 60A9 7 rw 0xB44700", Sync)
        );
        RunSetup run = scenario.File.Run with { Duration = 1.5, Faults = [new(FaultKind.DriveReboot, 0.2, 1, 0.1)] };
        BoardTape tape = BoardTape.Record(scenario, run, BusModel.Ideal);
        ushort[][] writes = [.. tape.Play(scenario.Firmware.LoadSpecialisedNode())];
        Assert.Contains(tape.Cycles, cycle => cycle.Controlling);
        Assert.Null(new FrameComparison(tape, writes, "the specialised one").FirstDifference);
    }

    /// <summary>Each file is one that a maker has published. docs/drives/canopen.md says where.</summary>
    [SkippableTheory]
    [Trait(Category.Name, Category.Slow)]
    [InlineData("maxon_epos4_0x1018.eds", Sync, 500_000, null)]
    [InlineData("Elmo.dcf", "", 500_000, null)]
    [InlineData("Elmo.dcf", Sync, 500_000, null)]
    [InlineData("ZeroErrDriver.eds", "", 1_000_000, null)]
    [InlineData("ElmoSimplIQ.dcf", Sync, 500_000, "has no cyclic synchronous torque mode")]
    [InlineData("Kollmorgen_RGM_V2.eds", Sync, 500_000, null)]
    [InlineData("eve-xcr-c_1.8.1.eds", Sync, 500_000, "has no 0x1016:01")]
    [InlineData("e35.eds", Sync, 500_000, "has no 0x1016:01")]
    [InlineData("epos2_347717.eds", Sync, 500_000, "has no 0x6071")]
    [InlineData("Schunk_0_63.dcf", "", 500_000, "has no 0x6071")]
    [InlineData("TMCM-1270.eds", Sync, 500_000, "has no 0x6071")]
    [InlineData("605.3150.71-A-EK-3-60.eds", "", 500_000, "has no 0x6071")]
    public void APublishedDriveRunsOrCheckNamesWhatItLacks(string name, string keys, int bitrate, string lack)
    {
        string path = Path.Combine(Environment.GetEnvironmentVariable("DCRCBF_EDS_FILES") ?? "", name);
        Skip.IfNot(File.Exists(path), $"Set DCRCBF_EDS_FILES to a folder that holds {name}.");
        Scenario scenario = Eds.Borrowing(
            $"{Eds.DrivesOf(Path.GetFullPath(path), keys)}\ncan = {{ crystal = 16000000, bitrate = {bitrate} }}"
        );

        Finding[] findings = CanOpenDriveCheck.Findings(scenario.File, PerJoint.Indices);
        string failures = string.Concat(findings.Where(f => f.Outcome == Outcome.Fail).Select(f => f.Text));
        RunResult result = scenario.Run(16);

        Assert.True(lack is null ? failures == "" : failures.Contains(lack, StringComparison.Ordinal), failures);
        Assert.Equal((lack is null, lack is null ? null : FaultCode.DriveSetup), (result.Passed, result.Fault?.Code));
    }

    /// <summary>A node that was flashed for some drives, on a bus with others. The test is its host.</summary>
    private sealed class Bench : ICanPort, IBoard
    {
        private readonly QueuedPort port;
        private readonly ControllerNode node;
        private readonly HostEncoder encoder;
        private readonly Sender host;

        public Bench(string flashed, string built)
        {
            Scenario scenario = Eds.Borrowing(flashed);
            Machine = new Machine(Eds.Borrowing(built), scenario.File.Run, keepTrace: false, hosted: false);
            port = new QueuedPort(Machine.Bus, callTime: 0);
            node = scenario.Firmware.CreateNode(this, this);
            encoder = new HostEncoder(scenario.Firmware.NodeSettings);
            host = new Sender(Machine.Bus);
        }

        public Machine Machine { get; }

        public NodeReport Report => Machine.Report;

        public HashSet<NodeState> States { get; } = [];

        /// <summary>Frames with this identifier never reach the node.</summary>
        public int? MissingId { get; init; }

        public NodeStatus After(double seconds, HostCommand command = HostCommand.None)
        {
            host.Send(encoder.Command(command));
            for (int cycle = 0; cycle < seconds / Machine.Scenario.Period; cycle++)
            {
                node.Cycle();
                States.Add(node.State());
                Machine.Bus.RunUntil(Machine.Bus.Now + Machine.Period);
            }

            return Report.Status.Value;
        }

        public CanHealth Check() => port.Check();

        public void Send(int id, int length, int low, int high) => port.Send(id, length, low, high);

        public bool Receive(CanFrame frame) => port.Receive(frame) && frame.Id != MissingId;

        public int Microseconds() => (int)(Machine.Bus.Now / 1000);

        public bool EmergencyStopPressed() => false;

        public void ReleaseBrakes(bool release) => Machine.ReleaseBrakes(release);
    }
}
