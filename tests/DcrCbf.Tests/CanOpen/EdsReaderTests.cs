using DcrCbf.Cli.Firmware;
using DcrCbf.Files;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.CanOpen;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Campaigns;

namespace DcrCbf.Tests.CanOpen;

public sealed class EdsReaderTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(7, "$NODEID+0x180", 0x185)]
    [InlineData(7, "0X180 + $NodeID", 0x185)]
    [InlineData(7, "$NODEID+0xC0000180", unchecked((int)0xC0000185))]
    [InlineData(7, "010 ; octal", 8)]
    [InlineData(2, "0xFD", -3)]
    [InlineData(3, "-0x10", -16)]
    [InlineData(6, "", null)]
    public void ValuesAreReadAsMakersSpellThem(int type, string text, int? value)
    {
        DeviceDescription device = Describe($"[1800SUB1]\n datatype = 0x000{type}\nAccessType=RW\nDefaultValue={text}");
        Assert.Equal(value, device[0x1800_01].Value);
    }

    [Fact]
    public void ACompactArrayHasItsElementsAndTheirValues()
    {
        DeviceDescription device = Describe(
            "[1016]\nObjectType=8\nDataType=7\nAccessType=rw\nDefaultValue=0\nCompactSubObj=2\n"
                + "[1016Value]\nNrOfEntries=1\n2=0x7F0064"
        );
        Assert.Equal([(0x1016_01, 0), (0x1016_02, 0x7F0064)], device.Entries.Select(e => (e.Key, e.Value.Value.Value)));
    }

    [Fact]
    public void ADcfsValuesWinAndItsIdentifiersFollowTheNodeId()
    {
        DeviceDescription device = Describe(
            Eds.Text("1017 6 rw 0 ParameterValue=100, 1800sub1 7 ro $NODEID+0x180 ParameterValue=0x400001A0")
        );
        Assert.Equal((100, 0x40000185), (device.ValueOf(0x1017_00), device.ValueOf(0x1800_01)));
        Assert.Equal([250_000, 500_000, 1_000_000], device.Bitrates);
    }

    [Fact]
    public void AFlawInAnObjectThatDoesNotMatterDoesNoHarm() =>
        Assert.Equal(Describe(Eds.Text()).Entries, Describe(Eds.Text("2000 99 maybe 1.5 torn")).Entries);

    [Theory]
    [InlineData("", "drive.eds: this is no EDS or DCF file")]
    [InlineData("<?xml version='1.0'?><EtherCATInfo/>", "It is XML")]
    [InlineData("[6071]\nAccessType=rw", "drive.eds:1: [6071] has no DataType.")]
    [InlineData("[6071]\nDataType=8\nAccessType=rw", "drive.eds:2: DataType is '8'")]
    [InlineData("[6071]\nDataType=3\nAccessType=yes", "drive.eds:3: AccessType is 'yes'")]
    [InlineData("[6071]\nDataType=3\nAccessType=rw\nDefaultValue=1,5", "drive.eds:4: DefaultValue is '1,5'")]
    [InlineData("[6071]\nDataType=3\nAccessType=rw\nDefaultValue=70000", "does not fit its 16 bits")]
    [InlineData("[6071]\nDataType=3\nAccessType=rw\n[6071]\nAccessType=ro", "line 3 gives [6071] another")]
    [InlineData("[6071]\nDataType=3\nAccessType=rw\n[6072", "drive.eds:4: '[6072' is neither")]
    [InlineData("[OptionalObjects]\n1=0x6071\n[1000]", "drive.eds:2: object 0x6071 is listed, but has no section")]
    public void ABrokenFileIsRefusedWithItsLine(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Describe(text)).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData("drives.velocity_unit = 'rpm'", "only for protocol = \"canopen\"")]
    [InlineData("drives = { protocol = 'canopen', eds = 'none.eds' }", "none.eds', and there is no such file")]
    [InlineData("drives = { protocol = 'canopen', eds = ['a', 'b'] }", "drives.eds has 2 values")]
    [InlineData("drives = { protocol = 'canopen', velocity_unit = '0,1 rpm' }", "cannot be '0,1 rpm'")]
    [InlineData("drives = { protocol = 'canopen', velocity_unit = '1e-9 rpm' }", "too fine for joint 1")]
    [InlineData("drives = { protocol = 'canopen', velocity_unit = 'rev/s' }", "too coarse for joint 1")]
    public void ABadKeyIsRefused(string changes, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InputException>(() => Eds.Read(changes)).Message,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("", "", 1)]
    [InlineData("60A9 7 rw 0x00B44700", "", 100)]
    [InlineData("60A9 7 rw 0xFDB44700", "", 0.1)]
    [InlineData("60A9 7 rw 0x00B44700", ", velocity_unit = '0.01 RPM'", 1)]
    [InlineData("", ", velocity_unit = ['0.1 counts/s', 'rpm', 'rpm', 'rpm']", 0.1)]
    public void TheVelocityUnitComesFromTheKeyOrElseFromTheFile(string objects, string key, double countsPerSecond)
    {
        ScenarioFile file = Eds.Read(folder.Drives(objects, $"counts_per_turn = 6000{key}"));
        Assert.Equal(countsPerSecond, file.CanOpen.VelocityScale[0], 1e-12);
    }

    [Fact]
    public void ACampaignsRunFindsTheFilesFromItsOwnFolder()
    {
        folder.Write("a.eds", Eds.Text());
        folder.Write("b.eds", Eds.Text("6076"));
        string saved = folder.Save($"drives = {{ {Eds.Gearing}, eds = ['a.eds', 'a.eds', 'b.eds', 'a.eds'] }}");
        string elsewhere = Directory.CreateDirectory(folder["runs"]).FullName;

        string run = new RunScript(ScenarioFile.Read(saved), []).ToToml(elsewhere);

        DeviceDescription[] devices = ScenarioFile.Parse(run, Path.Combine(elsewhere, "run.toml")).CanOpen.Devices;
        Assert.Equal([true, true, false, true], devices.Select(device => device[ObjectKey.RatedTorque] is not null));
    }

    private static DeviceDescription Describe(string text) => new EdsReader(text, "drive.eds").Describe(nodeId: 5);
}
