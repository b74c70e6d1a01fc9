using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.RealMachines;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Campaigns;
using DcrCbf.Verification.Checks;
using Xunit.Abstractions;

namespace DcrCbf.Tests.Native;

/// <summary>The geared UR5 at 500 Hz on a bus of 1 Mbit/s.</summary>
[Trait(Category.Name, Category.Slow)]
public class FastCycleTests(ITestOutputHelper output)
{
    private const string Fast = "period = 0.002\n[can]\nbitrate = 1000000\ncrystal = 16000000\n[board]\nbuild = ";

    private static RealArm Ur5 => RealArm.Ur5(Repo.Outside("robots/public/ur5.urdf"));

    [SkippableFact]
    public void ItPassesTheCheckAsNativeCodeAndNotInterpreted()
    {
        Assert.True(new SafetyCheck(Ur5.Scenario(controller: $"{Fast}'native'")).Search().Passed);
        Assert.Equal(Outcome.Fail, new CycleTimeCheck(Ur5.Scenario(controller: $"{Fast}'stock'")).Judge().Outcome);
    }

    [SkippableFact]
    public void OnTheTimedBusItLosesNoFrameAndKeepsItsLimits()
    {
        Scenario scenario = Ur5.Scenario(controller: $"{Fast}'native'");
        for (int index = 0; index < 10; index++)
        {
            RunSetup run = RunDraw.Ordinary(scenario, seed: 1, index, withFault: false).Run with
            {
                Bus = BusModel.Timed,
            };
            var rig = new Rig(scenario, run, keepTrace: false);
            Assert.True(rig.Run().Passed);
            Assert.Equal((0, 0), (rig.Controller.LostFrames, rig.Node.LostAnswers));
        }
    }

    [SkippableFact]
    public void ItNeedsLessMarginAndMovesNoSlowerThanAtTenMilliseconds()
    {
        (double slowMargin, double slowMove) = Measure(Ur5.Scenario());
        (double fastMargin, double fastMove) = Measure(Ur5.Scenario(controller: $"{Fast}'native'"));
        Assert.InRange(fastMargin, 0, slowMargin);
        Assert.InRange(fastMove, 1, slowMove);
    }

    private (double Margin, double Move) Measure(Scenario scenario)
    {
        double[] margins = PerJoint.Of(i => (double)scenario.Tuning.Settings.Joints[i].Margin);
        double[] ratios = Moves.Ratios(scenario);
        (double[] from, double[] to) = (Moves.Corner(scenario, 0), Moves.Corner(scenario, ~0));
        double seconds = Moves.Ratio(scenario, from, to) * new TimeOptimalMove(scenario.File, from, to).Duration;
        output.WriteLine(
            $"{scenario.File.Period} s: margins {margins.Show()}; all joints from end to end in {seconds:F3} s; "
                + $"{ratios.Average():F3} times the optimum on average and {ratios.Max():F3} at most"
        );
        return (margins.Max(), ratios.Max());
    }
}
