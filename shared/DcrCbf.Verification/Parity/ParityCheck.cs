using DcrCbf.Control;
using DcrCbf.Control.Laws;
using DcrCbf.Dynamics;
using DcrCbf.Node;
using DcrCbf.Node.Host;
using DcrCbf.Node.Status;
using DcrCbf.Node.Supervision;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using MathNet.Numerics.LinearAlgebra;
using static DcrCbf.Verification.Parity.StageComparisons;

namespace DcrCbf.Verification.Parity;

/// <summary>
/// Holds the firmware against the reference controller: stage by stage on the same inputs, and in closed loop.
/// </summary>
public sealed class ParityCheck
{
    private readonly Scenario scenario;
    private readonly RunSetup run;
    private readonly List<StepInput> inputs = [];
    private readonly StageComparisons stages;

    /// <summary>The position from which the firmware prepared its first step.</summary>
    private Vec start = Vec.Build.Dense(PerJoint.All(0));

    /// <summary>
    /// The control law alone is compared, with the scenario's own settings. So the run has an ideal bus, no scheduled
    /// faults, and no rounding to encoder steps or drive counts, one flip of which parts two loops that agree.
    /// Speeds keep the scenario's drives for the stages, and close both loops without any.
    /// </summary>
    public ParityCheck(Scenario scenario)
    {
        this.scenario = scenario.File.Commands.IsTorque ? scenario.WithPlainDrives() : scenario;
        PlantSetup own = scenario.File.Run.Plant;
        PlantSetup plant = own with { Errors = own.Errors with { EncoderResolution = PerJoint.Zeros() } };
        run = scenario.File.Run with { Bus = BusModel.Ideal, Faults = [], Plant = plant };
        var rig = new Rig(this.scenario, run);
        stages = new StageComparisons(this.scenario, rig.Node.Law, rig.Node.Control.Demand);
        Firmware = RunFirmware(rig);

        bool paper = Settings.Profile == Profile.Paper;
        ClosedLoop = new Comparison("closed loop", "rad", paper ? 2e-3 : 1e-4);
        (List<double[]> firmwarePath, List<double[]> path) = CloseLoops();
        foreach ((int step, (double[] first, double[] second)) in firmwarePath.Zip(path).Index())
        {
            ClosedLoop.Add(step, PerJoint.Indices.Max(i => Math.Abs(first[i] - second[i])));
        }

        ReferenceRmse = MeanRmse(path);
        LiteralRmse = paper ? MeanRmse(RunReference(literalObserver: true)) : null;
    }

    public RunResult Firmware { get; }

    public int Steps => inputs.Count;

    public IReadOnlyList<Comparison> Stages => stages.All;

    public Comparison ClosedLoop { get; }

    public double ReferenceRmse { get; }

    /// <summary>The mean RMSE with the paper's own discretisation of the observer. Paper profile only.</summary>
    public double? LiteralRmse { get; }

    public bool Passed =>
        Steps > 0
        && Firmware.Fault is null
        && Stages.Append(ClosedLoop).All(comparison => comparison.FirstFailure is null);

    private FilterSettings Settings => scenario.Firmware.FilterSettings;

    /// <summary>
    /// Runs the firmware in closed loop, with a reference controller in its shadow that is handed each of its results.
    /// </summary>
    private RunResult RunFirmware(Rig rig)
    {
        Sequencer sequencer = rig.Node.Sequencer;
        ReferenceController? shadow = null;
        StepInput? input = null;
        rig.Evaluating = () => input = Capture(rig.Node, rig.Machine.Plant);
        while (!rig.Machine.Finished && sequencer.Fault == FaultCode.None)
        {
            rig.Cycle();
            if (sequencer.Controlling && sequencer.Fault == FaultCode.None && input is not null)
            {
                shadow ??= ReferenceController.Create(scenario.File.Segments, Settings, start);
                shadow.Tap = (stage, expected) => stages.Compare(inputs.Count, stage, expected, shadow, input);
                shadow.Step(input);
                inputs.Add(input);
            }
            else if (shadow is null && input is not null)
            {
                start = input.Position;
            }
        }

        return rig.Machine.Recorder.Result();
    }

    private (List<double[]> Firmware, List<double[]> Reference) CloseLoops()
    {
        if (!scenario.File.Commands.IsTorque)
        {
            return (RunAlone(scenario.CreateFilter()), RunAlone(new ReferenceFilter(scenario.File.Segments, Settings)));
        }

        Trace trace = Firmware.Trace!;
        IEnumerable<double[]> traced = Enumerable
            .Range(0, trace.Count)
            .Select(step => trace[Signal.Position, step].ToArray());
        return ([.. traced], RunReference(literalObserver: false));
    }

    private List<double[]> RunAlone(SafetyFilter filter)
    {
        var loop = new FilterLoop(scenario.File, run, filter);
        List<double[]> path = [];
        while (!loop.Finished && path.Count < Firmware.Trace!.Count)
        {
            loop.Step();
            path.Add([.. loop.Plant.Position]);
        }

        return path;
    }

    /// <summary>The step's inputs, with a continuous joint's whole turns put back.</summary>
    private StepInput Capture(ControllerNode node, Plant plant)
    {
        Demand demand = node.Control.Demand;
        bool jogs = node.Sequencer.Phase == Phase.Following && node.Control.Motion.Mode == MotionMode.Jog;
        Vec position = Widen(node.Readings.Position);
        Vec turns = position.MapIndexed(
            (i, read) => Settings.Joints[i].Continuous ? WholeWindows(plant.Position[i] - read) : 0,
            Zeros.Include
        );
        return new StepInput(
            position + turns,
            Widen(node.Readings.Velocity),
            Widen(demand.Position) + turns,
            Widen(demand.Velocity),
            Widen(demand.Acceleration),
            demand.IsTorque ? Widen(demand.Torque) : null
        )
        {
            Walls = node
                .Law.Enclosure?.Walls.Select(wall => wall.IsOn ? wall.Offset : double.PositiveInfinity)
                .ToArray(),
            Jog = jogs ? Widen(node.Control.Motion.JogVelocity) : null,
        };

        static double WholeWindows(double angle) => angle - Math.IEEERemainder(angle, Window);
    }

    /// <summary>
    /// Closes the loop around the reference controller, with the targets that the firmware was given.
    /// </summary>
    private List<double[]> RunReference(bool literalObserver)
    {
        ScenarioFile file = scenario.File;
        var plant = new Plant(file, run) { Origin = 0 };
        ReferenceController controller = ReferenceController.Create(file.Segments, Settings, start, literalObserver);
        List<double[]> path = [];
        foreach ((int step, StepInput input) in inputs.Take(Firmware.Trace!.Count).Index())
        {
            long now = step * Clock.Nanoseconds(file.Period);
            (double Position, double Velocity)[] readings = PerJoint.Of(i => plant.Measure(i, now));
            path.Add([.. plant.Position]);
            Vec position = Vec.Build.DenseOfEnumerable(readings.Select(reading => reading.Position));
            Vec velocity = Vec.Build.DenseOfEnumerable(readings.Select(reading => reading.Velocity));
            Vec torque = controller.Step(input with { Position = position, Velocity = velocity });
            foreach (int i in PerJoint.Indices)
            {
                plant.SetCommand(i, torque[i], now + Clock.Nanoseconds(file.Latency));
                plant.SetBrake(i, step >= scenario.Firmware.NodeSettings.BrakeOpenCycles, now);
            }
        }

        return path;
    }

    private double MeanRmse(List<double[]> path)
    {
        return path.Count == 0 ? 0 : PerJoint.Indices.Average(Rmse);

        double Rmse(int joint) =>
            Math.Sqrt(
                path.Select(
                        (position, step) => Math.Pow(position[joint] - Firmware.Trace![Signal.Target, step][joint], 2)
                    )
                    .Average()
            );
    }
}
