using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using DcrCbf.Node.Supervision;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Node;

/// <summary>The monitors on the outcome, and the handover to the brakes.</summary>
public class OutcomeTests
{
    /// <summary>No monitor that asks the model can trip, and the envelope knows nothing of the load.</summary>
    private const string Credulous = """
        supervisor = { velocity_jump = 1e6, position_jump = 1e6, disturbance_limit = 1e9, infeasible_time = 100 }
        envelope = { disturbance = [7000, 52000, 15000, 1700], disturbance_step = 0 }
        """;

    [Theory]
    [InlineData(0.6, FaultCode.Overspeed)]
    [InlineData(5, FaultCode.MarginUsed)]
    public void ALoadThatThrowsAJointRaisesAFaultWhateverTheModelBelieves(double time, FaultCode code)
    {
        string load = FormattableString.Invariant(
            $"disturbance = {{ kind = 'step', amplitude = [0, 0, 0, 24000], time = {time} }}"
        );
        Rig rig = Examples.With($"{Credulous}\n{load}").Rig(6);
        RunResult result = rig.Run();
        Assert.Equal((code, 3), (result.Fault?.Code, result.Fault?.Joint));
        Assert.InRange(result.Fault.Time - time, 0, 0.1);
        Assert.All(rig.Machine.Drives, drive => Assert.False(drive.Enabled));
        Assert.All(rig.Machine.Plant.Velocity, speed => Assert.Equal(0, speed));
    }

    /// <summary>The upper limit is 0.6, the boundary 0.57 and the trip position 0.5955.</summary>
    [Theory]
    [InlineData(0f, new[] { 0.595f }, FaultCode.None)]
    [InlineData(0f, new[] { 0.596f }, FaultCode.MarginUsed)]
    [InlineData(0.7f, new[] { 0.725f }, FaultCode.None)]
    [InlineData(0.7f, new[] { 0.726f }, FaultCode.MarginUsed)]
    [InlineData(0.7f, new[] { 0.65f, 0.676f }, FaultCode.MarginUsed)]
    [InlineData(0.7f, new[] { 0.5f, 0.596f }, FaultCode.MarginUsed)]
    public void AJointThatStartsInsideItsMarginMayOnlyComeBack(float start, float[] positions, FaultCode last)
    {
        AxisSettings bucket = Examples.FullSpeed.Firmware.NodeSettings.Axes[3];
        var monitor = new OutcomeMonitor(bucket);
        monitor.Restart(start);
        FaultCode[] verdicts = [.. positions.Select(position => monitor.Check(position, velocity: 0))];
        Assert.Equal([.. positions.Skip(1).Select(_ => FaultCode.None), last], verdicts);
    }

    /// <summary>The shoulder's drive falls silent as it speeds up, and keeps its torque.</summary>
    [Fact]
    public void TheOtherDrivesBrakeUntilTheBrakesHoldSoThatTheArmIsNotThrown()
    {
        RunResult braking = SilentShoulder("");
        RunResult dropping = SilentShoulder("supervisor.handover_time = 0");

        int raised = (int)Math.Round(braking.Fault.Time / 0.01);
        Assert.NotEqual(0, braking.Trace[Signal.Torque, raised + 1][2]);
        Assert.Equal(0, braking.Trace[Signal.Torque, raised + 2][2]);
        Assert.Equal(0, dropping.Trace[Signal.Torque, raised][2]);
        Assert.InRange(braking.Extremes.Fastest[2], 0, 10);
        Assert.InRange(dropping.Extremes.Fastest[2], 20, 100);
    }

    private static RunResult SilentShoulder(string keys)
    {
        string path = Repo.Data("cases/desk-silent.toml");
        const string Brisk =
            "[controller]\nspeed = 8\nacceleration = 118\nobserver_pole = 0.5\nlambda1 = 15\nlambda2 = 30\nkp = 300\nkd = 35";
        string text = File.ReadAllText(path).Replace("[controller]", Brisk, StringComparison.Ordinal);
        return new Scenario(ScenarioFile.Parse($"{keys}\n{text}", path)).Simulate();
    }
}
