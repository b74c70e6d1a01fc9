using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Files;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;
using DcrCbf.Tests.Valves;

namespace DcrCbf.Tests.Speeds;

/// <summary>The library's filter on valves, with joints that follow their commands with the stated lag.</summary>
public class SpeedFilterTests
{
    private readonly Scenario scenario = Excavator.Plain;
    private readonly SafetyFilter filter;
    private readonly float[] position;
    private readonly double[] speed = PerJoint.Zeros();
    private readonly float[] zero = new float[PerJoint.Count];

    public SpeedFilterTests()
    {
        filter = scenario.CreateFilter();
        position = PerJoint.Of(Limits.Middle).Narrow();
        Assert.True(filter.Reset(position));
    }

    private JointLimits Limits => scenario.File.Limits;

    [Fact]
    public void FarFromTheLimitsAJoystickPassesUnchangedInTheSameStep()
    {
        var random = new Random(1);
        for (int step = 0; step < 200; step++)
        {
            float[] joystick = PerJoint.Of(i => (2 * random.NextDouble() - 1) * 0.3 * Limits.Velocity[i]).Narrow();
            Jog(joystick);
            Assert.Equal(joystick, filter.Command);
            Assert.Equal(zero, filter.Torque);
        }
    }

    [Fact]
    public void ASlamToFullSpeedStartsAtOnceAndIsSpreadOverLessThanASecond()
    {
        position[3] = (float)Limits.Lower[3] + 0.1f;
        filter.Reset(position);
        float[] joystick = [0, 0, 0, scenario.Tuning.Settings.Joints[3].SpeedLimit];
        Jog(joystick);
        Assert.InRange(filter.Command[3] / joystick[3], 0.5, 0.9);
        Jog(joystick, steps: 80);
        Assert.Equal(joystick, filter.Command);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void AJointStopsAtItsBoundaryAndLeavesItAtOnce(int direction)
    {
        Jog(PerJoint.Of(i => direction * Limits.Velocity[i]).Narrow(), steps: 3000);
        foreach (int i in PerJoint.Indices)
        {
            Assert.Equal(scenario.Tuning.Settings.Joints[i].Margin, Limits.Clearance(i, position[i]), 1e-3);
            Assert.Equal(0, filter.Command[i], 1e-3);
        }

        float[] away = PerJoint.Of(i => -direction * 0.3 * Limits.Velocity[i]).Narrow();
        Jog(away);
        Assert.Equal(away, filter.Command);
    }

    [Fact]
    public void TheObserverFindsASpeedThatWasNotCommanded()
    {
        const float Sinking = -0.01f;
        for (int step = 0; step < 2000; step++)
        {
            Jog(zero);
            position[1] += Sinking * (float)scenario.File.Period;
        }

        Assert.Equal(Sinking, filter.DisturbanceEstimate[1], 1e-4);
    }

    [Fact]
    public void TrackReachesASetpoint()
    {
        float[] target = [1, 0.5f, -1, 0];
        for (int step = 0; step < 3000; step++)
        {
            filter.Track(position, zero, target, zero, zero);
            Move();
        }

        Assert.Equal(target, position, (a, b) => Math.Abs(a - b) < 1e-3);
    }

    [Fact]
    public void ATorqueIsRefusedAndInvalidInputLeavesNoSpeed()
    {
        var refusal = Assert.Throws<InvalidOperationException>(() => filter.Filter(position, zero, zero));
        Assert.Contains("take a speed", refusal.Message, StringComparison.Ordinal);

        Jog([0.1f, 0.1f, 0.1f, 0.1f]);
        Assert.Equal(FilterStatus.InvalidInput, filter.Track(position, zero, position, [float.NaN, 0, 0, 0], zero));
        Assert.Equal(zero, filter.Command);
    }

    [Theory]
    [InlineData(
        "reference = { kind = 'steps', quantity = 'torque', times = [0], targets = [[0, 0, 0, 0]] }",
        "",
        "Send positions"
    )]
    [InlineData("controller = { profile = 'paper' }", "", "the paper's law gives torques")]
    [InlineData("controller = { kp = 1 }", "", "has no meaning")]
    [InlineData("envelope = { backlash = 0.01 }", "", "a cylinder has no gears")]
    [InlineData("", "command = 'speed'\ndeadband = 0.1", "only for command = \"valve\"")]
    [InlineData("", "command = 'speed'\nspool_feedback = true", "only for command = \"valve\"")]
    [InlineData("", "command = 'torque'\nspeed_lag = 0.1", "only for command = \"speed\"")]
    [InlineData("plant = { speed_error = 0.1 }", "command = 'torque'", "only for drives.command")]
    [InlineData("fault = { kind = 'stuck_spool', joint = 'boom', time = 1 }", "command = 'speed'", "cannot happen")]
    public void AKeyThatDoesNotFitTheCommandIsRefused(string tables, string drives, string words)
    {
        string text = Excavator.Text(tables, drives);
        if (tables.StartsWith("reference", StringComparison.Ordinal))
        {
            text = text[..text.IndexOf("[reference]", StringComparison.Ordinal)] + "[drives]\ncommand = 'valve'";
        }

        var error = Assert.Throws<InputException>(() => ScenarioFile.Parse(text, "machine.toml"));
        Assert.Contains(words, error.Message, StringComparison.Ordinal);
    }

    private void Jog(float[] joystick, int steps = 1)
    {
        for (int step = 0; step < steps; step++)
        {
            Assert.Equal(FilterStatus.Optimal, filter.Track(position, zero, position, joystick, zero));
            Move();
        }
    }

    private void Move()
    {
        foreach (int i in PerJoint.Indices)
        {
            double lag = scenario.File.Commands.Lag[i] + scenario.File.Latency;
            speed[i] += (filter.Command[i] - speed[i]) * scenario.File.Period / (lag + scenario.File.Period);
            position[i] += (float)(scenario.File.Period * speed[i]);
        }
    }
}
