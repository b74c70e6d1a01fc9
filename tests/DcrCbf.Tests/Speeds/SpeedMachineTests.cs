using DcrCbf.Dynamics;
using DcrCbf.Tests.Support;
using DcrCbf.Tuning;
using Xunit.Abstractions;

namespace DcrCbf.Tests.Speeds;

[Trait(Category.Name, Category.Slow)]
public class SpeedMachineTests(ITestOutputHelper output)
{
    [SkippableTheory]
    [InlineData("rigid UR5")]
    [InlineData("flexible UR5")]
    [InlineData("quick valves")]
    [InlineData("slow valves")]
    public void NoRunCrossesALimitAndEachJointComesNearIt(string name)
    {
        SpeedMachine machine = Named(name);
        var runs = new LibraryRuns(machine, Repo.Runs(usually: 40));
        double[] clearance = PerJoint.Of(i => runs.LeastClearance[i] / machine.True.Limits.Range(i));
        output.WriteLine(
            JsonSerializer.Serialize(
                new
                {
                    clearance,
                    runs.Speed,
                    runs.Chatter,
                }
            )
        );
        Assert.Equal(0, runs.Crossings);
        Assert.All(PerJoint.Indices, i => Assert.True(((SpeedTuning)machine.Tuned.Tuning).KeepsSpeed(i)));
        Assert.All(clearance, share => Assert.InRange(share, 0, 0.06));
        Assert.All(runs.Chatter, share => Assert.InRange(share, 0, 0.06));
        Assert.All(PerJoint.Indices, i => Assert.InRange(runs.Speed[i], 0.5, machine.Tuned.Tuning.MostSpeed(i)));
    }

    private static SpeedMachine Named(string name) =>
        name switch
        {
            "rigid UR5" => SpeedMachine.RigidUr5(Repo.Outside("robots/public/ur5.urdf")),
            "flexible UR5" => SpeedMachine.FlexibleUr5(Repo.Outside("robots/public/ur5.urdf")),
            "quick valves" => SpeedMachine.QuickValves(Repo.Excavator),
            _ => SpeedMachine.SlowValves(Repo.Excavator),
        };
}
