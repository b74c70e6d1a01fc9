using DcrCbf.Control;
using DcrCbf.Dynamics;

namespace DcrCbf.Verification.Parity;

/// <summary>What a control step works out, in order.</summary>
public enum Stage
{
    /// <summary>M, by columns.</summary>
    Mass,

    Bias,
    Estimate,

    /// <summary>A joystick's command, turned along the walls.</summary>
    Jog,

    /// <summary>For each wall and guard, the share of the speed into the wall that this has taken away.</summary>
    Deflections,

    /// <summary>For each wall that is on, each guard and each of two starts: the extent, and the four levers.</summary>
    Approaches,

    /// <summary>The positions between which the walls let each joint stop.</summary>
    LowerRoom,
    UpperRoom,
    LowerBound,
    UpperBound,

    /// <summary>A torque or a speed.</summary>
    Torque,

    /// <summary>What the observer expects of the next measurement.</summary>
    NextPosition,
    NextVelocity,
}

/// <summary>The inputs of one control step.</summary>
/// <param name="DesiredTorque">Set where the host sends torques instead of a target.</param>
public sealed record StepInput(
    Vec Position,
    Vec Velocity,
    Vec Target,
    Vec TargetVelocity,
    Vec TargetAcceleration,
    Vec? DesiredTorque = null
)
{
    /// <summary>Each wall's offset, infinite for one that is off. Null for the walls as they were flashed.</summary>
    public double[]? Walls { get; init; }

    /// <summary>A joystick's command. Where there are walls, it takes the place of the target's velocity.</summary>
    public Vec? Jog { get; init; }
}

/// <summary>
/// The control law as matrix equations in double precision. It shares its settings with the firmware, and no numeric
/// code.
/// </summary>
public abstract class ReferenceController(IReadOnlyList<Segment> segments, FilterSettings settings)
{
    protected static readonly Mat Identity = Mat.Build.DenseIdentity(PerJoint.Count);

    private readonly ArmDynamics dynamics = new(segments);

    /// <summary>Sees each result and returns what the step goes on with. Parity puts in the firmware's.</summary>
    public Func<Stage, Vec, Vec> Tap { get; set; } = (_, value) => value;

    /// <summary>The last step's program, whether it was feasible, and the map from a torque to its variable.</summary>
    public (ExhaustiveQp Program, bool Feasible, Func<Vec, Vec> Variable)? Solved { get; protected set; }

    /// <summary>Null without walls.</summary>
    public ReferenceWalls? Walls { get; protected init; }

    protected FilterSettings Settings => settings;

    protected double Period { get; } = (double)(decimal)settings.Period;

    protected Vec TorqueLimit => field ??= Each(joint => joint.TorqueLimit);

    /// <param name="literalObserver">
    /// Whether to discretise the observer as the paper does, with C(q, v) frozen in its state matrix.
    /// </param>
    public static ReferenceController Create(
        IReadOnlyList<Segment> segments,
        FilterSettings settings,
        Vec start,
        bool literalObserver = false
    ) =>
        settings switch
        {
            { Command: not DriveCommand.Torque } => new SpeedReference(segments, settings, start),
            { Profile: Profile.Paper } => new PaperReference(segments, settings, start, literalObserver),
            _ => new GuardedReference(segments, settings, start),
        };

    public abstract Vec Step(StepInput input);

    protected static Vec Zero() => Vec.Build.Dense(PerJoint.Count);

    protected Vec StoppingDistance(Vec speed) =>
        Vec.Build.Dense(PerJoint.Count, i =>
            GuardedBarriers.StoppingDistance(speed[i], settings.Joints[i].Lambda1, settings.Joints[i].Braking)
        );

    protected StepInput AlongWalls(StepInput input)
    {
        if (Walls?.Slide(input) is not { } jog)
        {
            return input;
        }

        Walls.Deflections = Tap(Stage.Deflections, Walls.Deflections);
        return input with { TargetVelocity = Tap(Stage.Jog, jog) };
    }

    /// <summary>Narrows the joints' boundaries to the room that the walls leave, from where the joints can stop.</summary>
    protected (Vec Lower, Vec Upper) WithinWalls(StepInput input, Sweeps sweeps, Vec lower, Vec upper)
    {
        if (Walls is null)
        {
            return (lower, upper);
        }

        (Vec lowerRoom, Vec upperRoom) = Walls.Room(sweeps, input.Walls, rows => Tap(Stage.Approaches, rows));
        return (Within(Tap(Stage.LowerRoom, lowerRoom)), Within(Tap(Stage.UpperRoom, upperRoom)));

        Vec Within(Vec room) => room.PointwiseMinimum(upper).PointwiseMaximum(lower);
    }

    protected Vec Each(Func<JointSettings, double> setting) =>
        Vec.Build.Dense(PerJoint.Count, i => setting(settings.Joints[i]));

    protected Vec Lowest() =>
        Each(joint => joint.Continuous ? double.NegativeInfinity : (double)joint.Lower + joint.Margin);

    protected Vec Highest() =>
        Each(joint => joint.Continuous ? double.PositiveInfinity : (double)joint.Upper - joint.Margin);

    protected (Mat Mass, Vec Bias) Dynamics(Vec position, Vec velocity)
    {
        dynamics.Evaluate(position.ToArray(), velocity.ToArray());
        return (Square(dynamics.Mass), Vec.Build.DenseOfArray(dynamics.Bias));
    }

    protected (Mat Mass, Vec Bias) TappedDynamics(Vec position, Vec velocity)
    {
        (Mat mass, Vec bias) = Dynamics(position, velocity);
        Vec entries = Tap(Stage.Mass, Vec.Build.Dense(mass.ToColumnMajorArray()));
        return (Square(entries), Tap(Stage.Bias, bias));
    }

    /// <summary>|M⁻¹|·d_max for the robust method, and zero for the others.</summary>
    protected Vec Reserve(Mat inverseMass) =>
        settings.Method == BarrierMethod.Robust
            ? inverseMass.PointwiseAbs() * Each(joint => joint.DisturbanceBound)
            : Zero();

    private static Mat Square(IEnumerable<double> entries) =>
        Mat.Build.DenseOfColumnMajor(PerJoint.Count, PerJoint.Count, entries);
}
