using DcrCbf.Dynamics;
using DcrCbf.Files;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Sensors;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Tests.Valves;

public class SensorTests
{
    private const string OnBoom = "sensor = { joint = 'boom', ";

    [Theory]
    [MemberData(nameof(Excavator.SensorKinds), MemberType = typeof(Excavator))]
    public void TheNodeReadsEachJointToWithinAStepAndItsAge(string sensors)
    {
        Rig rig = Excavator.With(Excavator.Sensors(sensors)).InMotion(0.04);
        ScenarioFile file = rig.Machine.Scenario;
        double[] start = [.. rig.Machine.Plant.Position];
        Assert.All(PerJoint.Indices, i => Assert.Equal(start[i], rig.Node.Readings.Position[i], 2e-4));
        for (int cycle = 0; cycle < 140; cycle++)
        {
            rig.Machine.Plant.AdvanceTo(rig.Machine.Bus.Now);
            double[] truth = [.. rig.Machine.Plant.Position];
            rig.Cycle();
            foreach (int i in PerJoint.Indices)
            {
                double allowed = file.Drives.CountStep(i) + file.Drives.ReadingAge * file.Limits.Velocity[i];
                Assert.Equal(truth[i], rig.Node.Readings.Position[i], allowed);
            }
        }

        Assert.All(PerJoint.Indices, i => Assert.True(Math.Abs(rig.Machine.Plant.Position[i] - start[i]) > 0.2));
        Assert.True(rig.Run().Passed);
    }

    [Fact]
    public void AnInclinometerFeelsTheTiltAndTheLinksBeforeIt()
    {
        var links = new LinkAngles(Excavator.Plain.File.Segments);
        Vector3 noseUp = new(Math.Sin(0.2), 0, Math.Cos(0.2));
        Assert.Equal(0.2 + 0.5 - 1.5, links.OfLink(2, [0, 0.5, -1.5, 0.3], noseUp), 1e-9);
        Assert.Equal(-0.2, links.OfCarrier(1, [Math.PI, 0.5, -1.5, 0.3], noseUp), 1e-9);
        Assert.Equal(0, links.OfCarrier(1, [Math.PI / 2, 0.5, -1.5, 0.3], noseUp), 1e-9);
    }

    [Fact]
    public void AFrozenInclinometersPositionRepeatsThroughItsCarriersNoise()
    {
        AngleSensor own = new(new SensorSettings { Bits = 16, Scale = 1e-3f });
        AngleSensor carrier = new(own.Settings);
        var settings = new ValveSettings
        {
            HasInclinometer = true,
            CarrierShare = 1,
            CarrierNoise = 2.5e-3f,
        };
        var angle = new JointAngle(settings, own, carrier);
        float first = Read(500, 100);
        Assert.Equal(0.4, first, 1e-6);
        Assert.Equal([first, first], [Read(500, 102), Read(500, 98)]);
        Assert.Equal(0.397, Read(500, 103), 1e-6);
        Assert.Equal(0.397, Read(501, 104), 1e-6);
        Assert.Equal(Math.Tau - 6.2, Read(-3100, 3100), 1e-5);

        float Read(int ownCount, int carrierCount)
        {
            own.Take(new CanFrame { Low = ownCount });
            carrier.Take(new CanFrame { Low = carrierCount });
            return angle.Read();
        }
    }

    [Theory]
    [InlineData(0xFAFF, true)]
    [InlineData(0xFB00, false)]
    [InlineData(0xFE12, false)]
    [InlineData(0xFFFF, false)]
    public void J1939sCodesAreNoReadings(int count, bool isReading)
    {
        var sensor = new AngleSensor(
            new SensorSettings
            {
                Bits = 16,
                LowestBit = 8,
                HasErrorCodes = true,
            }
        );
        sensor.Take(new CanFrame { Low = count << 8 });
        Assert.Equal(isReading, sensor.HasReading);
    }

    [Fact]
    public void AContinuousJointIsFollowedThroughItsEncodersWrap()
    {
        const string Endless = "lower = [-inf, -0.7, -2.65, -2.4]\nupper = [inf, 1.05, -0.55, 0.6]";
        ScenarioFile file = Excavator.Read("sensor = { joint = 'swing', bits = 16 }", robot: Endless);
        var sensor = new AngleSensor(
            new Scenario(file, Excavator.Plain.Tuning).Firmware.NodeSettings.Axes[0].Sensors[0]
        );
        for (double angle = 0; angle > -200; angle -= 0.37)
        {
            sensor.Take(new CanFrame { Low = (int)file.Drives.Sensors.Own[0].CountAt(angle) });
            Assert.Equal(Math.IEEERemainder(angle, AxisSettings.WindowTurns * Math.Tau), sensor.Angle, 1e-4);
        }
    }

    [Fact]
    public void ASensorThatFallsSilentAloneNamesItsJoint()
    {
        Rig rig = Excavator.Plain.InMotion();
        rig.Machine.Sensors[3].Unplugged = true;
        rig.RunFor(0.02);
        Assert.Equal((FaultCode.SilentJoint, 3), (rig.Node.Sequencer.Fault, rig.Node.Sequencer.FaultJoint));
        Assert.DoesNotContain(rig.Machine.Drives, valve => valve.Enabled);
    }

    [Fact]
    public void AnEncoderThatRestartsIsStartedAgain()
    {
        Rig rig = Excavator.Plain.InMotion();
        rig.Machine.Sensors[3].Reboot(0);
        rig.RunFor(0.1);
        Assert.Equal((FaultCode.None, 1), (rig.Node.Sequencer.Fault, rig.Node.LostAnswers));
    }

    [Theory]
    [InlineData("sensor = { joint = 'swing', kind = 'inclinometer' }", "", "within 30° of the vertical")]
    [InlineData("sensor = { joint = 'stick', kind = 'inclinometer' }", "", "base_inclinometer")]
    [InlineData(OnBoom + "kind = 'inclinometer' }\nenvelope = { tilt = 0.1 }", "", "base_inclinometer")]
    [InlineData(OnBoom + "kind = 'base_inclinometer', node_id = 9 }", "", "on its own link too")]
    [InlineData(OnBoom + "id = 0x123 }", "", "sensor.interval is missing")]
    [InlineData(OnBoom + "start_bit = 40 }", "", "leaves no room")]
    [InlineData(OnBoom + "start_bit = 55, byte_order = 'big' }", "", "leaves no room")]
    [InlineData(OnBoom + "scale = 0 }", "", "cannot be zero")]
    [InlineData(OnBoom + "bits = 12 }", "", "travels 1.75")]
    [InlineData(OnBoom + "node_id = 1 }", "", "also that of the sensor of 'swing'")]
    [InlineData(OnBoom + "bits = 16, wraps_at = 70000 }", "", "at most 65536")]
    [InlineData(OnBoom + "signed = true, error_codes = true }", "", "unsigned count of whole bytes")]
    [InlineData("sensor = [{ joint = 'boom' }, { joint = 'boom', node_id = 9 }]", "", "such a sensor already")]
    [InlineData("sensor = { joint = 'bom' }", "", "boom")]
    [InlineData("sensor = { joint = 'boom' }", "command = 'speed'", "its own encoder")]
    [InlineData("", "protocol = 'canopen'", "should be \"isobus\"")]
    [InlineData("", "command = 'torque'\nprotocol = 'isobus'", "and only then")]
    [InlineData("", "gear_ratio = 3", "no meaning for valves")]
    [InlineData("", "node_id = [1, 2, 3, 16]", "from 0 to 15")]
    public void WhatCannotBeReadIsRefused(string tables, string drives, string words) =>
        Assert.Contains(
            words,
            Assert.Throws<InputException>(() => Excavator.Read(tables, drives)).Message,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("", "", null)]
    [InlineData(Excavator.Module, "", null)]
    [InlineData(Excavator.Inclinometers, "", null)]
    [InlineData("can = { foreign_ids = [0x0CF00400, 0x0CFE3926], foreign_load = 0.1 }", "", null)]
    [InlineData(
        "sensor = [{ joint = 'boom', interval = 0.01 }, { joint = 'stick', interval = 0.01 }]",
        "",
        "own clocks"
    )]
    [InlineData(OnBoom + "id = 0x681, interval = 0.01 }", "", "can.host_id")]
    [InlineData(OnBoom + "id = 0x0CF0297F, interval = 0.01 }", "", "can.node_id")]
    [InlineData("", "node_id = [1, 2, 2, 4]", "drives.node_id")]
    [InlineData("can = { foreign_ids = [0x0CFE3226] }", "", "0xCFE3226")]
    [InlineData("can = { bitrate = 125000 }", "", "of the bus")]
    public void CheckSaysWhatTheBusCannotCarry(string tables, string drives, string words)
    {
        Scenario scenario = Excavator.Borrowing(tables, drives);
        var bus = new BusCheck(scenario);
        IEnumerable<Finding> findings = bus.Findings().Concat(new ForeignTrafficCheck(scenario, bus.Load).Findings());
        string failures = string.Concat(
            findings.Where(found => found.Outcome == Outcome.Fail).Select(found => found.Text)
        );
        Assert.True(
            words is null ? failures.Length == 0 : failures.Contains(words, StringComparison.Ordinal),
            failures
        );
    }

    [Theory]
    [MemberData(nameof(Excavator.SensorKinds), MemberType = typeof(Excavator))]
    public void TheStatedBusLoadIsThatOfATimedRun(string sensors)
    {
        Scenario scenario = Excavator.With(Excavator.Sensors(sensors));
        Rig rig = scenario.InMotion(bus: BusModel.Timed);
        long before = rig.Machine.Bus.BusyTime;
        rig.RunFor(1);
        Assert.Equal(new BusCheck(scenario).Load, (rig.Machine.Bus.BusyTime - before) / 1e9, 0.005);
        Assert.Equal(FaultCode.None, rig.Node.Sequencer.Fault);
    }
}
