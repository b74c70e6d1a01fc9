using DcrCbf.Compiler;
using DcrCbf.Control;
using DcrCbf.Control.Laws;
using DcrCbf.Control.Walls;
using DcrCbf.Dynamics;
using DcrCbf.Node.Settings;
using DcrCbf.Simulation;

namespace DcrCbf.Verification.Parity;

/// <summary>
/// Holds each stage of the firmware's last step against the reference controller's, in units that mean something at the
/// joint.
/// </summary>
internal sealed class StageComparisons(Scenario scenario, ControlLaw law, Demand demand)
{
    /// <summary>A continuous joint's window, in rad.</summary>
    public const double Window = AxisSettings.WindowTurns * Math.Tau;

    /// <summary>The firmware's bounds from this size on stand for none.</summary>
    private const double NoBound = 1e19;

    private readonly Comparison model = new("model", "of the largest entry", 1e-5);
    private readonly Comparison observer = new("observer", "rad", 1e-5);
    private readonly Comparison slide = new("slide", "of the limit", 1e-4);
    private readonly Comparison walls = new("walls", "of the reach", 1e-5);
    private readonly Comparison bounds = new("bounds", "rad", 1e-5);
    private readonly Comparison torque = new(law.CommandsTorque ? "torque" : "speed", "of the limit", 1e-4);

    public IReadOnlyList<Comparison> All =>
        law.CommandsTorque ? [model, observer, .. OfWalls, bounds, torque] : [observer, .. OfWalls, bounds, torque];

    private Comparison[] OfWalls => law.Enclosure is null ? [] : [slide, walls];

    private double[] CommandLimit => law.CommandsTorque ? scenario.File.Limits.Effort : scenario.File.Limits.Velocity;

    private Mat Mass => Mat.Build.DenseOfRowArrays(PackedMass.Unpack(law.Dynamics.Mass));

    public static Vec Widen(float[] values) => Vec.Build.Dense(values.Widen());

    /// <summary>
    /// Notes the error of a stage, and returns the firmware's result for the reference to go on with.
    /// </summary>
    public Vec Compare(int step, Stage stage, Vec expected, ReferenceController reference, StepInput input)
    {
        Vec actual = FirmwareResult(stage, expected, input);
        if (stage == Stage.Deflections)
        {
            // They are shares of speeds that may be tiny, so they are judged by the command that they leave.
            return actual;
        }

        Vec error = actual.Map2((a, b) => a == b ? 0 : a - b, expected);
        double largest = error.Select(Math.Abs).DefaultIfEmpty().Max();
        double coarseness = Coarseness(input.Position.AbsoluteMaximum());
        (Comparison comparison, double size) = stage switch
        {
            Stage.Mass => (model, largest / expected.AbsoluteMaximum()),
            Stage.Bias => (
                model,
                largest / Math.Max(expected.AbsoluteMaximum(), scenario.Tuning.Basis.Survey.LargestGravity)
            ),
            Stage.Estimate => (observer, BoundaryShift(law.CommandsTorque ? Mass.Solve(error) : error, input)),
            Stage.Jog => (slide, PerJoint.Indices.Max(i => Math.Abs(error[i]) / scenario.File.Limits.Velocity[i])),
            Stage.Approaches => (walls, largest / scenario.Firmware.FilterSettings.Site.Reach / coarseness),
            Stage.LowerRoom or Stage.UpperRoom => (
                walls,
                reference.Walls!.WallShift(actual, upper: stage == Stage.UpperRoom) / coarseness
            ),
            Stage.NextPosition => (observer, largest / coarseness),
            Stage.NextVelocity => (
                observer,
                BoundaryShift(law.CommandsTorque ? error / scenario.File.Period : error, input)
            ),
            Stage.Torque when reference.Solved is ({ } program, false, { } variable) => (
                torque,
                ExcessViolation(program, variable(actual), variable(expected))
            ),
            Stage.Torque => (torque, PerJoint.Indices.Max(i => Math.Abs(error[i]) / CommandLimit[i])),
            _ => (bounds, BoundaryShift(error, input)),
        };
        comparison.Add(step, size);
        return actual;
    }

    /// <summary>Float32 is coarser beyond half a turn.</summary>
    private static double Coarseness(double position) => Math.Max(1, Math.Abs(position) / Math.PI);

    private static double OrInfinite(double bound) =>
        Math.Abs(bound) < NoBound ? bound : bound * double.PositiveInfinity;

    private static Vec Joints(Func<int, double> value) => Vec.Build.Dense(PerJoint.Of(value));

    private Vec FirmwareResult(Stage stage, Vec expected, StepInput input) =>
        stage switch
        {
            Stage.Mass => Vec.Build.Dense(Mass.ToColumnMajorArray()),
            Stage.Bias => Widen(law.Dynamics.Bias),
            Stage.Estimate => Widen(law.DisturbanceEstimate),
            Stage.NextPosition => Joints(i =>
                expected[i] + Math.IEEERemainder(law.Expected[i].Position - expected[i], Window)
            ),
            Stage.NextVelocity => Joints(i => law.Expected[i].Velocity),
            Stage.Torque => Widen(law.Command),
            Stage.Jog => Widen(demand.Velocity),
            Stage.Deflections => Widen([
                .. law.Enclosure.Walls.SelectMany(wall => wall.Gaps).Select(gap => gap.Deflection),
            ]),
            Stage.Approaches => Vec.Build.DenseOfEnumerable(Approaches(input)),
            Stage.LowerRoom or Stage.UpperRoom => Joints(i => Room(i, upper: stage == Stage.UpperRoom, input)),
            _ => Joints(i => OrInfinite(law.Bound(i, upper: stage == Stage.UpperBound))),
        };

    private IEnumerable<double> Approaches(StepInput input) =>
        from gap in law
            .Enclosure.Walls.Where((_, i) => double.IsFinite(input.Walls![i]))
            .SelectMany(wall => wall.Gaps)
            .OfType<GuardGap>()
        from approach in (Approach[])[gap.FromPresent, gap.FromStop]
        from value in approach.Lever.Prepend(approach.Extent)
        select (double)value;

    /// <summary>With a continuous joint's whole turns put back.</summary>
    private double Room(int joint, bool upper, StepInput input)
    {
        Sweep sweep = law.Enclosure.Sweeps[joint];
        double turns = Window * Math.Round((input.Position[joint] - sweep.Position) / Window);
        return turns + OrInfinite(upper ? sweep.UpperRoom : sweep.LowerRoom);
    }

    /// <summary>An acceleration, or in the law for speeds a speed, is judged by how far it would move a joint's boundary.</summary>
    private double BoundaryShift(Vec error, StepInput input) =>
        PerJoint.Indices.Max(i =>
        {
            JointSettings joint = scenario.Firmware.FilterSettings.Joints[i];
            double stiffness = law.CommandsTorque ? joint.Lambda2 * Math.Max(joint.Lambda1, 20.0) : joint.Lambda1;
            return Math.Abs(error[i]) / stiffness / Coarseness(input.Position[i]);
        });

    /// <summary>
    /// The least violating torque need not be unique, so the violations are compared; 1 % more counts as the tolerance.
    /// </summary>
    private double ExcessViolation(ExhaustiveQp program, Vec actual, Vec expected)
    {
        double least = program.Violation(expected);
        double barrierSize = (program.Rows * expected).SubVector(0, PerJoint.Indices.Length).L1Norm();
        double allowed = 0.01 * least + 1e-4 * barrierSize + 1e-12;
        return torque.Tolerance * Math.Max(0, program.Violation(actual) - least) / allowed;
    }
}
