using DcrCbf.Control;
using DcrCbf.Control.Laws;
using DcrCbf.Control.Walls;
using DcrCbf.Dynamics;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Campaigns;
using Xunit.Abstractions;

namespace DcrCbf.Tests.Walls;

/// <summary>The firmware's search for the worst pose within the sweeps, against a grid over all of them.</summary>
[Trait(Category.Name, Category.Slow)]
public sealed class ApproachSearchTests(ITestOutputHelper output)
{
    private const int Sites = 10;
    private const int StatesOnASite = 100;
    private const int GridPoints = 5;

    /// <summary>Of the reach.</summary>
    private const double Rounding = 1e-4;

    [Theory]
    [MemberData(nameof(Machines.All), MemberType = typeof(Machines))]
    public void ItSeldomFallsShortAndAtLowSpeedByLessThanAGuardsMargin(string machine)
    {
        var random = new Random(1);
        Scenario[] sites =
        [
            .. Enumerable.Range(0, Sites).Select(_ => new SiteDraw(Machines.Named(machine), random).Draw()),
        ];
        SiteSettings site = sites[0].Tuning.Settings.Site;
        double[] slow = MissedAt(speedShare: 0.25);
        double[] any = MissedAt(speedShare: 1);
        Assert.InRange(slow.Max(), -Rounding, site.Guards.Max(guard => guard.Margin) / site.Reach);
        Assert.InRange(any.Count(share => share > Rounding), 0, 0.01 * any.Length);

        double[] MissedAt(double speedShare)
        {
            double[] missed =
            [
                .. from scenario in sites
                from state in Enumerable.Range(0, StatesOnASite)
                from share in Missed(scenario, speedShare, random)
                select share,
            ];
            output.WriteLine(
                $"{machine} at {speedShare:P0}: {missed.Count(share => share > Rounding)} of {missed.Length} searches "
                    + $"fall short, by up to {missed.Max():P3} of the reach"
            );
            return missed;
        }
    }

    /// <summary>For each wall and guard at one random state, as a share of the reach.</summary>
    private static IEnumerable<double> Missed(Scenario scenario, double speedShare, Random random)
    {
        ScenarioFile file = scenario.File;
        FilterSettings settings = scenario.Tuning.Settings;
        var enclosure = new Enclosure(settings);
        foreach ((int i, JointSettings joint) in settings.Joints.Index())
        {
            double position = file.Limits.Middle(i) + random.Uniform(-0.5, 0.5) * file.Limits.Range(i);
            float distance = new BrakingCurve(joint).DistanceFor(
                (float)random.Edgy(0, speedShare * joint.SpeedLimit, atEnds: 0.5)
            );
            double stop = Math.Clamp(position + random.Sign() * distance, file.Limits.Lower[i], file.Limits.Upper[i]);
            enclosure.Sweeps[i].Set((float)position, (float)stop, (float)stop);
        }

        enclosure.Keep();
        Vector3[][] grid = [.. Grid(enclosure.Sweeps).Select(pose => file.Site.Centres(pose))];
        return from wall in file.Site.Walls.Index()
            where !wall.Item.IsSlew
            from guard in file.Site.Guards.Index()
            let gap = (GuardGap)enclosure.Walls[wall.Index].Gaps[guard.Index]
            let found = Math.Max(gap.FromPresent.Extent, gap.FromStop.Extent) + guard.Item.Radius
            let farthest = grid.Max(centres => file.Site.Extent(wall.Item, guard.Item, centres[guard.Index], slew: 0))
            select (farthest - found) / settings.Site.Reach;
    }

    private static IEnumerable<double[]> Grid(Sweep[] sweeps) =>
        Enumerable
            .Range(0, (int)Math.Pow(GridPoints, PerJoint.Count))
            .Select(point =>
                PerJoint.Of(i =>
                    double.Lerp(
                        sweeps[i].Lower,
                        sweeps[i].Upper,
                        point / (int)Math.Pow(GridPoints, i) % GridPoints / (GridPoints - 1.0)
                    )
                )
            );
}
