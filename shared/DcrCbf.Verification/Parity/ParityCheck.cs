using DcrCbf.Compiler.Firmware;
using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Node;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Physics;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Verification.Parity;

/// <summary>Holds the firmware against the reference controller: stage by stage on the same inputs, and in closed loop.</summary>
public sealed class ParityCheck
{
    private readonly Scenario scenario;
    private readonly RunSetup run;
    private readonly List<StepInput> inputs = [];
    private readonly Comparison model = new("model", "of the largest entry", 1e-5),
        observer = new("observer", "rad", 1e-5);
    private readonly Comparison bounds = new("bounds", "rad", 1e-5),
        torque = new("torque", "of the limit", 1e-4);

    /// <summary>The position from which the firmware prepared its first step.</summary>
    private Vec start = Vec.Build.Dense(4);

    /// <summary>
    /// The control law alone is compared, with the scenario's own settings. So the run has an ideal bus, no scheduled
    /// faults, and no rounding to encoder steps or drive counts, one flip of which parts two loops that agree.
    /// </summary>
    public ParityCheck(Scenario scenario)
    {
        this.scenario = scenario.WithPlainDrives();
        run = scenario.File.Run with
        {
            Bus = BusModel.Ideal,
            Faults = [],
            Plant = scenario.File.Run.Plant with { EncoderResolution = new double[4] },
        };
        Firmware = RunFirmware();
        bool paper = Settings.Profile == Profile.Paper;
        ClosedLoop = new Comparison("closed loop", "rad", paper ? 2e-3 : 1e-4);
        List<double[]> path = RunReference(literalObserver: false);
        for (int step = 0; step < path.Count; step++)
        {
            ClosedLoop.Add(
                step,
                PerJoint.Indices.Max(i => Math.Abs(path[step][i] - Firmware.Trace![Signal.Position, step][i]))
            );
        }

        ReferenceRmse = MeanRmse(path);
        LiteralRmse = paper ? MeanRmse(RunReference(literalObserver: true)) : null;
    }

    public RunResult Firmware { get; }

    public int Steps => inputs.Count;

    public IReadOnlyList<Comparison> Stages => [model, observer, bounds, torque];

    public Comparison ClosedLoop { get; }

    public double ReferenceRmse { get; }

    /// <summary>The mean RMSE with the paper's own discretisation of the observer. Paper profile only.</summary>
    public double? LiteralRmse { get; }

    public bool Passed =>
        Steps > 0
        && Firmware.Fault is null
        && Stages.Append(ClosedLoop).All(comparison => comparison.FirstFailure is null);

    private FilterSettings Settings => scenario.Firmware.FilterSettings;

    private static Vec Vector(float[] values) => Vec.Build.Dense(values.Widen());

    /// <summary>Runs the firmware in closed loop, with a reference controller in its shadow that is handed each of its results.</summary>
    private RunResult RunFirmware()
    {
        var rig = new Rig(scenario, run);
        (ControllerNode node, SafetyFilter filter) = (rig.Node, rig.Node.Filter);
        ReferenceController? shadow = null;
        StepInput? input = null;
        rig.Evaluating = () => input = Capture(node, rig.Machine.Plant);
        while (!rig.Machine.Finished && node.Supervisor.Fault == FaultCode.None)
        {
            rig.Cycle();
            if (node.Supervisor.Controlling && node.Supervisor.Fault == FaultCode.None && input is not null)
            {
                shadow ??= ReferenceController.Create(scenario.File.Segments, Settings, start);
                shadow.Tap = (stage, expected) => Compare(stage, expected, filter, shadow, input);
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

    /// <summary>The step's inputs, with a continuous joint's whole turns put back.</summary>
    private StepInput Capture(ControllerNode node, Plant plant)
    {
        MotionCommand motion = node.Host.Motion;
        (Vec q, Vec v) = (Vector(node.Readings.Position), Vector(node.Readings.Velocity));
        Vec turns = Vec.Build.Dense(4, i =>
            Settings.Joints[i].Continuous
                ? plant.Position[i]
                    - q[i]
                    - Math.IEEERemainder(plant.Position[i] - q[i], AxisSettings.WindowTurns * Math.Tau)
                : 0
        );
        return motion.Mode == MotionMode.Jog
            ? new StepInput(
                q + turns,
                v,
                Vector(node.Supervisor.HoldPosition) + turns,
                Vector(motion.JogVelocity),
                0 * v
            )
            : new StepInput(
                q + turns,
                v,
                Vector(motion.Position) + turns,
                Vector(motion.Velocity),
                Vector(motion.Acceleration),
                motion.Mode == MotionMode.Torque ? Vector(motion.Torque) : null
            );
    }

    private Vec Compare(Stage stage, Vec expected, SafetyFilter filter, ReferenceController shadow, StepInput input)
    {
        Mat mass = Mat.Build.DenseOfRowArrays(PackedMass.Unpack(filter.Mass));
        Vec actual = stage switch
        {
            Stage.Mass => Vec.Build.Dense(mass.ToColumnMajorArray()),
            Stage.Bias => Vector(filter.Bias),
            Stage.Estimate => Vector(filter.DisturbanceEstimate),
            Stage.NextPosition => Vec.Build.Dense(4, i =>
                expected[i]
                + Math.IEEERemainder(filter.Expected[i].Position - expected[i], AxisSettings.WindowTurns * Math.Tau)
            ),
            Stage.NextVelocity => Vec.Build.Dense(4, i => filter.Expected[i].Velocity),
            Stage.Torque => Vector(filter.Torque),
            _ => Vec
                .Build.Dense(4, i => filter.Bound(i, stage == Stage.UpperBound))
                .Map(bound => Math.Abs(bound) < 1e19 ? bound : bound * double.PositiveInfinity),
        };
        Vec error = actual.Map2((a, b) => a == b ? 0 : a - b, expected);

        // An acceleration is judged by how far it would move the joint's boundary. Float32 is coarser beyond half a turn.
        double Shift(Vec acceleration) =>
            PerJoint.Indices.Max(i =>
                Math.Abs(acceleration[i])
                / Settings.Joints[i].Lambda2
                / Math.Max(Settings.Joints[i].Lambda1, 20)
                / Math.Max(1, Math.Abs(input.Position[i]) / Math.PI)
            );
        double[] effort = scenario.File.Limits.Effort;
        (Comparison comparison, double size) = stage switch
        {
            Stage.Mass => (model, error.AbsoluteMaximum() / expected.AbsoluteMaximum()),
            Stage.Bias => (
                model,
                error.AbsoluteMaximum() / Math.Max(expected.AbsoluteMaximum(), scenario.Tuning.Survey.LargestGravity)
            ),
            Stage.Estimate => (observer, Shift(mass.Solve(error))),
            Stage.NextPosition => (
                observer,
                error.AbsoluteMaximum() / Math.Max(1, input.Position.AbsoluteMaximum() / Math.PI)
            ),
            Stage.NextVelocity => (observer, Shift(error / scenario.File.Period)),
            Stage.Torque when shadow.Solved is ({ } program, false, { } variable) => (
                torque,
                ExcessViolation(program, variable(actual), variable(expected))
            ),
            Stage.Torque => (torque, PerJoint.Indices.Max(i => Math.Abs(error[i]) / effort[i])),
            _ => (bounds, Shift(error)),
        };
        comparison.Add(inputs.Count, size);
        return actual;
    }

    /// <summary>The least violating torque need not be unique, so the violations are compared; 1 % more counts as the tolerance.</summary>
    private double ExcessViolation(ExhaustiveQp program, Vec actual, Vec expected) =>
        torque.Tolerance
        * Math.Max(0, program.Violation(actual) - program.Violation(expected))
        / (0.01 * program.Violation(expected) + 1e-4 * (program.Rows * expected).SubVector(0, 4).L1Norm() + 1e-12);

    /// <summary>Closes the loop around the reference controller, with the targets that the firmware was given.</summary>
    private List<double[]> RunReference(bool literalObserver)
    {
        ScenarioFile file = scenario.File;
        var plant = new Plant(file, run) { Origin = 0 };
        (long period, long latency) = (Clock.Nanoseconds(file.Period), Clock.Nanoseconds(file.Latency));
        ReferenceController? controller = null;
        List<double[]> path = [];
        foreach ((int step, StepInput input) in inputs.Take(Firmware.Trace!.Count).Index())
        {
            (double Position, double Velocity)[] readings = PerJoint.Of(i => plant.Measure(i, step * period));
            (Vec q, Vec v) = (
                Vec.Build.Dense(4, i => readings[i].Position),
                Vec.Build.Dense(4, i => readings[i].Velocity)
            );
            path.Add([.. plant.Position]);
            controller ??= ReferenceController.Create(scenario.File.Segments, Settings, start, literalObserver);
            Vec u = controller.Step(input with { Position = q, Velocity = v });
            foreach (int i in PerJoint.Indices)
            {
                plant.SetTorque(i, u[i], step * period + latency);
                plant.SetBrake(i, step >= scenario.Firmware.NodeSettings.BrakeOpenCycles, step * period);
            }
        }

        return path;
    }

    private double MeanRmse(List<double[]> path) =>
        path.Count == 0
            ? 0
            : PerJoint.Indices.Average(i =>
                Math.Sqrt(
                    path.Select((q, step) => Math.Pow(q[i] - Firmware.Trace![Signal.Target, step][i], 2)).Average()
                )
            );
}
