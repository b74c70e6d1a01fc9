using DcrCbf.Cli.Firmware;
using DcrCbf.Cli.Output;
using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Tests.Simulation;

public class ClosedLoopTests
{
    /// <summary>The RMSE figures are those of an independent double-precision prototype.</summary>
    [Theory]
    [InlineData(BarrierMethod.Standard, 0.234, true)]
    [InlineData(BarrierMethod.Robust, 0.359, false)]
    [InlineData(BarrierMethod.Dcr, 0.244, false)]
    public void ThePapersExperiment(BarrierMethod method, double rmse, bool crosses)
    {
        RunResult result = Examples.Paper.With(method: method).Simulate();
        Assert.Equal(crosses, result.LimitCrossed);
        Assert.Null(result.Fault);
        Assert.Equal(rmse, result.Rmse.Average(), 0.1 * rmse);
    }

    [Fact]
    public void GuardedTracksThePapersReferenceNearItsFloor()
    {
        RunResult result = Examples.Paper.With(Profile.Guarded).Simulate();
        Assert.True(result.Passed);
        Assert.InRange(result.Rmse.Average(), 0.089, 1.1 * 0.090);
    }

    [Fact]
    public void ThePaperProfileBrakesTooLateForRealActuators() =>
        Assert.True(Examples.FullSpeed.With(Profile.Paper).Simulate().WorstOverrun > 0.5);

    [Theory]
    [InlineData("", "full-speed")]
    [InlineData(Examples.CanOpenDrives, "full-speed")]
    [InlineData("run.latency = 0.035", "full-speed")]
    [InlineData("controller.period = 0.004", "full-speed")]
    [InlineData("", "telehandler")]
    public void EveryJointUsesItsWholeRangeAndNoMore(string changes, string example) =>
        AssertUsesItsRange(Examples.With(changes, example));

    [SkippableTheory]
    [InlineData("open_manipulator_x", "joint1,joint2,joint3,joint4", "effort = 4.1")]
    [InlineData("ur5", "shoulder_pan_joint,shoulder_lift_joint,elbow_joint,wrist_1_joint", "")]
    [InlineData("panda", "panda_joint1,panda_joint2,panda_joint3,panda_joint4", "")]
    [Trait(Category.Name, Category.Slow)]
    public void PublicRobotsNeedNoTuning(string robot, string joints, string limits)
    {
        using var folder = new ScratchFolder();
        string urdf = Repo.Outside($"robots/public/{robot}.urdf");
        Tool.Run("init", urdf, "--joints", joints, "--out", folder["arm.toml"]).Exits(0);
        string written = File.ReadAllText(folder["arm.toml"]);
        string completed = written.Replace("[robot]", $"[robot]\n{limits}", StringComparison.Ordinal);
        var scenario = Scenario.Load(folder.Write("arm.toml", completed));
        AssertUsesItsRange(scenario);
        Assert.True(new SafetyCheck(scenario).Search().Passed);

        // Light, strongly coupled joints are the ones that feel in which order the frames go out.
        Assert.True(new Rig(scenario, scenario.File.Run with { Bus = BusModel.Timed }).Run().Passed);
    }

    [Theory]
    [InlineData("quantity = 'velocity', targets = [[9, -9, 9, 9]]")]
    [InlineData("quantity = 'torque', targets = [[1e6, -1e6, 1e6, 1e6]]")]
    public void JoysticksAndRawTorquesStopAtTheMargin(string command)
    {
        RunResult result = Examples.With($"reference = {{ kind = 'steps', times = [0], {command} }}").Run(12);
        Assert.True(result.Passed);
        Assert.All(result.Clearance, clearance => Assert.InRange(clearance, 0.025, 0.031));
    }

    [Theory]
    [InlineData(0.59)]
    [InlineData(0.7)]
    public void AJointThatStartsOutsideItsMarginComesBackGently(double start)
    {
        string changes = $$"""
            run.start = [0, 0.2, -1.6, {{start}}]
            reference = { kind = 'steps', times = [0], targets = [[0, 0.2, -1.6, 2]] }
            disturbance = { kind = 'none' }
            """;
        RunResult result = Examples.With(changes).Run(4);
        Assert.InRange(result.Extremes.Highest[3], start, start + 1e-4);
        Assert.InRange(result.Extremes.Fastest[3], 0, 0.3);
        Assert.Equal(0.57, result.Trace.Series(Signal.Position, 3)[^1], 1e-3);
    }

    [Theory]
    [InlineData("odrive")]
    [InlineData("canopen")]
    public void AContinuousJointKeepsItsAccuracyAfterManyTurns(string protocol)
    {
        // CANopen's counter wraps around at 4,117 rad with this gear and these counts.
        Scenario scenario = Examples.With(
            $$"""
            robot = { lower = [-inf, -0.7, -2.65, -2.4], upper = [inf, 1.05, -0.55, 0.6] }
            drives = { protocol = '{{protocol}}', gear_ratio = 50, counts_per_turn = 65536 }
            run = { start = [4090, 0.2, -1.6, -0.9], duration = 120 }
            reference = { kind = 'steps', times = [0], targets = [[4190, 0.2, -1.6, -0.9]] }
            """
        );
        RunResult result = scenario.Simulate();
        Assert.True(result.Passed);
        Assert.Equal(4190, result.Trace.Series(Signal.Position, 0)[^1], 1e-3);
    }

    [Fact]
    public void DiggingLoadsTheJointsAndTheObserverFollows()
    {
        RunResult result = Examples
            .With("disturbance = { kind = 'contact', ground = 3, force = 4000 }\ncontroller.margin = 0.08")
            .Run(20);
        double[] load = result.Trace.Series(Signal.Disturbance, 1);
        double[] estimate = result.Trace.Series(Signal.Estimate, 1);
        Assert.True(result.Passed);
        Assert.True(load.Max(Math.Abs) > 5000);

        double error = load.Zip(estimate, (real, estimated) => Math.Abs(real - estimated)).Sum();
        Assert.InRange(error, 0, 0.15 * load.Sum(Math.Abs));
    }

    [Fact]
    public void ATurningPointBetweenSamplesCounts()
    {
        var extremes = new Extremes(PerJoint.Zeros());
        extremes.Add(0, 0.01, 0, 1, 0, -1);
        Assert.Equal(0.0025, extremes.Highest[0], 1e-12);
    }

    [Fact]
    public void TheIntegratorConvergesWithFourthOrder()
    {
        static double Swing(int steps)
        {
            var arm = new Integrator(Examples.FullSpeed.File, PlantSetup.Ideal, []);
            arm.Velocity[0] = 1;
            for (int step = 0; step < steps; step++)
            {
                arm.Step(0, 0.4 / steps);
            }

            return arm.Position[3];
        }

        double exact = Swing(640);
        Assert.InRange((Swing(20) - exact) / (Swing(40) - exact), 12, 20);
    }

    private static void AssertUsesItsRange(Scenario scenario)
    {
        RunResult result = scenario.Simulate();
        JointLimits limits = scenario.File.Limits;
        Assert.True(result.Passed, Wording.Verdict(result, scenario.Arm));
        Assert.All(PerJoint.Indices, i =>
        {
            double near = scenario.Tuning.Settings.Joints[i].Margin + 0.02;
            Assert.InRange(result.Extremes.Fastest[i], 0, 1.05 * limits.Velocity[i]);
            Assert.InRange(limits.Upper[i] - result.Extremes.Highest[i], 0, near);
            Assert.InRange(result.Extremes.Lowest[i] - limits.Lower[i], 0, near);
        });
    }
}
