using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Tuning;

/// <summary>One machine within the envelope, at one pose. Matrices are 4×4 by rows.</summary>
/// <param name="Coupling">The largest |C·v| of each joint within the speed limits.</param>
/// <param name="ModelError">The acceleration that the model's error in G and C·v can cause.</param>
/// <param name="Response">The acceleration that results from a commanded one: the true M⁻¹ times the model's M.</param>
public sealed record SurveyPoint(
    double[] Mass,
    double[] Inverse,
    double[] Gravity,
    double[] Coupling,
    double[] ModelError,
    double[] GravityError,
    double[] Response
);

/// <summary>The arm's dynamics, sampled over its workspace and over the extremes of the envelope's masses.</summary>
public sealed class WorkspaceSurvey
{
    /// <summary>Each joint at full speed either way or at rest, less mirror images, which give the same C·v.</summary>
    private static readonly double[][] Directions =
    [
        .. Enumerable.Range(41, 40).Select(code => PerJoint.Of(i => code / (int)Math.Pow(3, i) % 3 - 1.0)),
    ];

    public WorkspaceSurvey(IReadOnlyList<Segment> segments, JointLimits limits, Uncertainty envelope)
    {
        double[][] signs =
        [
            [1, 1, 1, 1],
            [-1, -1, -1, -1],
            [-1, 1, -1, 1],
            [1, -1, 1, -1],
        ];
        ArmDynamics[] machines =
        [
            .. signs.Select(sign => new ArmDynamics(
                (
                    envelope with
                    {
                        MassError = PerJoint.Of(i => sign[i] * envelope.MassError[i]),
                        Payload = sign[3] > 0 ? envelope.Payload : 0,
                    }
                ).Apply(segments)
            )),
        ];
        var model = new ArmDynamics(segments);
        foreach (double[] pose in Workspace.Poses(limits.Lower, limits.Upper))
        {
            var nominal = new Probe(model, pose, limits.Velocity);
            Points.AddRange(machines.Select(machine => Compare(new Probe(machine, pose, limits.Velocity), nominal)));
        }

        LargestGravity = Points.Max(point => point.Gravity.Max(Math.Abs));
    }

    public List<SurveyPoint> Points { get; } = [];

    public double LargestGravity { get; }

    /// <summary>Σₖ |matrix[joint, k]|·weight[k].</summary>
    public static double Reach(double[] matrix, int joint, double[] weight) =>
        Math.Abs(matrix[4 * joint]) * weight[0]
        + Math.Abs(matrix[4 * joint + 1]) * weight[1]
        + Math.Abs(matrix[4 * joint + 2]) * weight[2]
        + Math.Abs(matrix[4 * joint + 3]) * weight[3];

    /// <summary>The largest value of a figure, for each joint.</summary>
    public double[] Most(Func<SurveyPoint, int, double> figure) =>
        PerJoint.Of(joint => Points.Max(point => figure(point, joint)));

    public double[] Least(Func<SurveyPoint, int, double> figure) =>
        PerJoint.Of(joint => Points.Min(point => figure(point, joint)));

    private static SurveyPoint Compare(Probe machine, Probe model)
    {
        var factors = new MassSolver(machine.Mass);
        double[] inverse = new double[16],
            coupling = new double[4],
            error = new double[4],
            response = new double[16];
        factors.Invert(inverse);
        Span<double> column = stackalloc double[4];
        for (int k = 0; k < 4; k++)
        {
            model.Mass.AsSpan(4 * k, 4).CopyTo(column);
            factors.Solve(column);
            for (int i = 0; i < 4; i++)
            {
                response[4 * i + k] = column[i];
            }
        }

        for (int at = 0; at < machine.Couplings.Length; at += 4)
        {
            for (int i = 0; i < 4; i++)
            {
                coupling[i] = Math.Max(coupling[i], Math.Abs(machine.Couplings[at + i]));
                column[i] = machine.Gravity[i] - model.Gravity[i] + machine.Couplings[at + i] - model.Couplings[at + i];
            }

            factors.Solve(column);
            for (int i = 0; i < 4; i++)
            {
                error[i] = Math.Max(error[i], Math.Abs(column[i]));
            }
        }

        return new SurveyPoint(
            machine.Mass,
            inverse,
            machine.Gravity,
            coupling,
            error,
            PerJoint.Of(i => Math.Abs(machine.Gravity[i] - model.Gravity[i])),
            response
        );
    }

    private sealed class Probe
    {
        public Probe(ArmDynamics dynamics, double[] pose, double[] speeds)
        {
            Span<double> velocity = stackalloc double[4];
            dynamics.Evaluate(pose, velocity);
            Mass = [.. dynamics.Mass];
            Gravity = [.. dynamics.Bias];

            // C·v is a quadratic form, so ten evaluations give all its coefficients.
            Span<double> form = stackalloc double[64];
            for (int k = 0; k < 4; k++)
            {
                for (int l = k; l >= 0; l--)
                {
                    velocity.Clear();
                    (velocity[k], velocity[l]) = (speeds[k], speeds[l]);
                    dynamics.Evaluate(pose, velocity);
                    for (int i = 0; i < 4; i++)
                    {
                        form[16 * k + 4 * l + i] =
                            dynamics.Bias[i] - Gravity[i] - (l < k ? form[20 * k + i] + form[20 * l + i] : 0);
                    }

                    Accumulate(k, l, form.Slice(16 * k + 4 * l, 4));
                }
            }
        }

        public double[] Mass { get; }

        public double[] Gravity { get; }

        /// <summary>C·v for each direction, four values each.</summary>
        public double[] Couplings { get; } = new double[4 * Directions.Length];

        private void Accumulate(int k, int l, Span<double> coefficients)
        {
            for (int at = 0; at < Couplings.Length; at++)
            {
                Couplings[at] += Directions[at >> 2][k] * Directions[at >> 2][l] * coefficients[at & 3];
            }
        }
    }
}
