using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Campaigns;
using Xunit.Abstractions;

namespace DcrCbf.Tests.Walls;

/// <summary>An operator who keeps the levers where they are, long after the arm has met its walls.</summary>
[Trait(Category.Name, Category.Slow)]
public sealed class HeldJoystickTests(ITestOutputHelper output)
{
    /// <summary>As a share of a speed limit. A joint that sways less is at rest.</summary>
    private const double Calm = 0.03;

    [Theory]
    [InlineData(5)]
    [InlineData(73)]
    [InlineData(77)]
    public void TheSlideDoesNotKeepUpTheSwayOfASwingOnItsOil(int site) =>
        Assert.InRange(Sway(Machines.Valves, site), 0, Calm);

    [Theory]
    [InlineData(212)]
    [InlineData(274)]
    public void AnElbowDoesNotChatterWhereItIsStraight(int site) =>
        Assert.InRange(Sway(Machines.Servos, site), 0, Calm);

    [Theory]
    [MemberData(nameof(Machines.All), MemberType = typeof(Machines))]
    public void OnNearlyEverySiteTheArmComesToRest(string machine)
    {
        double[] sways = [.. ParallelEnumerable.Range(0, Repo.Runs(usually: 24)).Select(site => Sway(machine, site))];
        int rocking = sways.Count(sway => sway > Calm);
        output.WriteLine($"{machine}: {rocking} of {sways.Length} rock, at up to {sways.Max():P0} of a speed limit");
        Assert.InRange(rocking, 0, 0.05 * sways.Length);
    }

    /// <summary>The most that a joint goes back and forth in a run's last third, as a mean share of its speed limit.</summary>
    private static double Sway(string name, int index)
    {
        Scenario machine = Machines.Named(name);
        double duration = name == Machines.Servos ? 12 : 40;
        Scenario site = new SiteDraw(machine, Draws.Of(1, index)).Draw();
        SafetyFilter filter = SafetyFilter.Create(site.Tuning.Settings, machine.Firmware.CreateModel());
        var loop = new FilterLoop(site.File, Held(site, index) with { Duration = duration }, filter);
        double[] up = PerJoint.Zeros();
        double[] down = PerJoint.Zeros();
        for (int step = 0; !loop.Finished; step++)
        {
            double[] before = [.. loop.Plant.Position];
            loop.Step();
            foreach (int i in PerJoint.Indices.Where(_ => step * site.File.Period > 2 * duration / 3))
            {
                up[i] += Math.Max(loop.Plant.Position[i] - before[i], 0);
                down[i] += Math.Max(before[i] - loop.Plant.Position[i], 0);
            }
        }

        Assert.False(loop.Failed);
        return PerJoint.Indices.Max(i => 2 * Math.Min(up[i], down[i]) / (duration / 3) / site.File.Limits.Velocity[i]);
    }

    private static RunSetup Held(Scenario site, int index)
    {
        var random = new Random(index);
        double[] levers = PerJoint.Of(i => random.OneIn(4) ? 0 : random.Uniform(-1, 1) * site.File.Limits.Velocity[i]);
        return site.File.Run with
        {
            Start = RunDraw.Ordinary(site, 1, index, withFault: false).Run.Start,
            Quantity = Quantity.Velocity,
            Reference = Reference.Stepping([0], [levers]),
            Disturbances = [],
        };
    }
}
