using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using MathNet.Numerics.LinearAlgebra;

namespace DcrCbf.Tuning.Surveying;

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

    public WorkspaceSurvey(ScenarioFile scenario)
    {
        Uncertainty envelope = scenario.Envelope.Plant;
        double[] speeds = scenario.Limits.Velocity;
        var model = new ArmDynamics(scenario.Segments);
        Segment[][] arms = [.. MassSigns.Select(signs => Extreme(envelope, signs).Apply(scenario.Segments))];
        ArmDynamics[] machines = [.. arms.Select(arm => new ArmDynamics(arm))];
        ArmDynamics[] onItsSides = [new(arms[0]) { Up = Vector3.UnitX }, new(arms[0]) { Up = Vector3.UnitY }];
        foreach (double[] pose in scenario.Poses.All)
        {
            var modelled = new PoseDynamics(model, pose, speeds);
            double[] tiltTorque = envelope.Tilt > 0 ? TiltTorque(onItsSides, pose, envelope.Tilt) : PerJoint.Zeros();
            foreach (ArmDynamics machine in machines)
            {
                Points.Add(Compare(new PoseDynamics(machine, pose, speeds), modelled, tiltTorque));
            }
        }

        LargestGravity = Points.Max(point => point.Gravity.Max(Math.Abs));

        // These bound the eigenvalues of the response. Its diagonal alone says little where axes line up.
        double lightestShare = 1 - envelope.MassError.Concat(envelope.RotorError).Max();
        MostResponse = 1 / lightestShare;
        LeastResponse = 1 / Math.Max(scenario.Poses.All.Max(pose => MostExcess(machines[0], model, pose)), 1);
    }

    public List<SurveyPoint> Points { get; } = [];

    public double LargestGravity { get; }

    /// <summary>The least true acceleration for each unit of commanded one, in any direction.</summary>
    public double LeastResponse { get; }

    public double MostResponse { get; }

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
            RotorError = PerJoint.Of(i => signs[i] * envelope.RotorError[i]),
            Payload = signs[PerJoint.Last] > 0 ? envelope.Payload : 0,
        };

    /// <summary>The torque is linear in gravity's vector, so two directions across the base give all others.</summary>
    private static double[] TiltTorque(ArmDynamics[] onItsSides, double[] pose, double tilt)
    {
        Array.ForEach(onItsSides, machine => machine.Evaluate(pose, PerJoint.Zeros()));
        return PerJoint.Of(i => Math.Sin(tilt) * double.Hypot(onItsSides[0].Bias[i], onItsSides[1].Bias[i]));
    }

    /// <summary>How many times heavier than the model the heaviest machine is, in its worst direction.</summary>
    private static double MostExcess(ArmDynamics heaviest, ArmDynamics model, double[] pose)
    {
        heaviest.Evaluate(pose, PerJoint.Zeros());
        model.Evaluate(pose, PerJoint.Zeros());
        double[] ratio = Response(new MassSolver(model.Mass), heaviest.Mass);
        Matrix<double> matrix = Matrix<double>.Build.Dense(PerJoint.Count, PerJoint.Count, ratio);
        return matrix.Evd(Symmetricity.Asymmetric).EigenValues.Max(value => value.Magnitude);
    }

    private static SurveyPoint Compare(PoseDynamics machine, PoseDynamics model, double[] tiltTorque)
    {
        var factors = new MassSolver(machine.Mass);
        double[] inverseMass = new double[JointMatrix.Length];
        factors.Invert(inverseMass);
        return new SurveyPoint(
            machine.Mass,
            inverseMass,
            machine.Gravity,
            tiltTorque,
            Coupling: LargestCoupling(machine),
            ModelError: LargestModelError(machine, model, factors),
            GravityError: PerJoint.Of(i => Math.Abs(machine.Gravity[i] - model.Gravity[i]) + tiltTorque[i]),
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
