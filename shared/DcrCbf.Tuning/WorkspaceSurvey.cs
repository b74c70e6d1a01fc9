using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Tuning;

/// <summary>The arm's dynamics, sampled over its workspace and over the extremes of the envelope's masses.</summary>
public sealed class WorkspaceSurvey
{
    /// <summary>Which links of each sampled machine are heavier than the model's, and which lighter.</summary>
    private static readonly double[][] MassSigns =
    [
        [1, 1, 1, 1],
        [-1, -1, -1, -1],
        [-1, 1, -1, 1],
        [1, -1, 1, -1],
    ];

    public WorkspaceSurvey(IReadOnlyList<Segment> segments, JointLimits limits, Uncertainty envelope)
    {
        var model = new ArmDynamics(segments);
        ArmDynamics[] machines =
        [
            .. MassSigns.Select(signs => new ArmDynamics(Extreme(envelope, signs).Apply(segments))),
        ];
        foreach (double[] pose in limits.Poses())
        {
            var modelled = new PoseDynamics(model, pose, limits.Velocity);
            foreach (ArmDynamics machine in machines)
            {
                Points.Add(Compare(new PoseDynamics(machine, pose, limits.Velocity), modelled));
            }
        }

        LargestGravity = Points.Max(point => point.Gravity.Max(Math.Abs));
    }

    public List<SurveyPoint> Points { get; } = [];

    public double LargestGravity { get; }

    /// <summary>The largest value of a figure, for each joint.</summary>
    public double[] Most(Func<SurveyPoint, int, double> figure) =>
        PerJoint.Of(joint => Points.Max(point => figure(point, joint)));

    public double[] Least(Func<SurveyPoint, int, double> figure) =>
        PerJoint.Of(joint => Points.Min(point => figure(point, joint)));

    /// <summary>A machine whose last link is heavy carries the payload too.</summary>
    private static Uncertainty Extreme(Uncertainty envelope, double[] signs) =>
        envelope with
        {
            MassError = PerJoint.Of(i => signs[i] * envelope.MassError[i]),
            Payload = signs[PerJoint.Last] > 0 ? envelope.Payload : 0,
        };

    private static SurveyPoint Compare(PoseDynamics machine, PoseDynamics model)
    {
        var factors = new MassSolver(machine.Mass);
        double[] inverseMass = new double[JointMatrix.Length];
        factors.Invert(inverseMass);
        return new SurveyPoint(
            machine.Mass,
            inverseMass,
            machine.Gravity,
            Coupling: LargestCoupling(machine),
            ModelError: LargestModelError(machine, model, factors),
            GravityError: PerJoint.Of(i => Math.Abs(machine.Gravity[i] - model.Gravity[i])),
            Response: Response(factors, model.Mass)
        );
    }

    private static double[] LargestCoupling(PoseDynamics machine)
    {
        double[] largest = PerJoint.Zeros();
        for (int direction = 0; direction < PoseDynamics.DirectionCount; direction++)
        {
            KeepLargest(largest, machine.Coupling(direction));
        }

        return largest;
    }

    private static double[] LargestModelError(PoseDynamics machine, PoseDynamics model, in MassSolver factors)
    {
        double[] largest = PerJoint.Zeros();
        double[] error = PerJoint.Zeros();
        for (int direction = 0; direction < PoseDynamics.DirectionCount; direction++)
        {
            Span<double> real = machine.Coupling(direction);
            Span<double> modelled = model.Coupling(direction);
            for (int i = 0; i < PerJoint.Count; i++)
            {
                error[i] = machine.Gravity[i] - model.Gravity[i] + real[i] - modelled[i];
            }

            factors.Solve(error);
            KeepLargest(largest, error);
        }

        return largest;
    }

    private static double[] Response(in MassSolver factors, double[] modelMass)
    {
        double[] response = new double[JointMatrix.Length];
        for (int column = 0; column < PerJoint.Count; column++)
        {
            // M is symmetric, so its row is its column.
            double[] acceleration = [.. modelMass.Row(column)];
            factors.Solve(acceleration);
            for (int row = 0; row < PerJoint.Count; row++)
            {
                response[JointMatrix.Index(row, column)] = acceleration[row];
            }
        }

        return response;
    }

    private static void KeepLargest(double[] largest, ReadOnlySpan<double> values)
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            largest[i] = Math.Max(largest[i], Math.Abs(values[i]));
        }
    }
}
