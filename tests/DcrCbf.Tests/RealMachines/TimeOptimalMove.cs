using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Tests.RealMachines;

/// <summary>
/// The quickest move from rest to rest along a straight line in joint space, within the torque and speed limits. With
/// the path's parameter s, the torque is linear in s'' and in s'², so a pass from each end finds the highest s'.
/// </summary>
internal sealed class TimeOptimalMove
{
    private const int Steps = 1000;
    private const double Step = 1.0 / Steps;

    private readonly double[] effort;
    private readonly PathPoint[] points;

    public TimeOptimalMove(ScenarioFile scenario, double[] from, double[] to)
    {
        effort = scenario.Limits.Effort;
        double[] way = PerJoint.Of(i => to[i] - from[i]);
        var dynamics = new ArmDynamics(scenario.Segments);
        points =
        [
            .. Enumerable
                .Range(0, Steps + 1)
                .Select(k => At(dynamics, PerJoint.Of(i => from[i] + k * Step * way[i]), way)),
        ];

        double topRate = PerJoint.Indices.Min(i => scenario.Limits.Velocity[i] / Math.Abs(way[i]));
        double[] squaredRate = [.. points.Select(point => MostSquaredRate(point, topRate * topRate))];
        squaredRate[0] = 0;
        squaredRate[Steps] = 0;
        for (int k = 0; k < Steps; k++)
        {
            double reachable = squaredRate[k] + 2 * Step * Range(points[k], squaredRate[k]).Most;
            squaredRate[k + 1] = Math.Min(squaredRate[k + 1], reachable);
        }

        for (int k = Steps; k > 0; k--)
        {
            double stoppable = squaredRate[k] - 2 * Step * Range(points[k], squaredRate[k]).Least;
            squaredRate[k - 1] = Math.Min(squaredRate[k - 1], stoppable);
        }

        Duration = squaredRate.Zip(squaredRate.Skip(1), (a, b) => 2 * Step / (Math.Sqrt(a) + Math.Sqrt(b))).Sum();
    }

    public double Duration { get; }

    private static PathPoint At(ArmDynamics dynamics, double[] pose, double[] way)
    {
        dynamics.Evaluate(pose, PerJoint.Zeros());
        double[] gravity = [.. dynamics.Bias];
        dynamics.Evaluate(pose, way);
        return new PathPoint(
            Inertia: PerJoint.Of(i => PerJoint.Indices.Sum(k => dynamics.Mass.Entry(i, k) * way[k])),
            Coupling: PerJoint.Of(i => dynamics.Bias[i] - gravity[i]),
            gravity
        );
    }

    private double MostSquaredRate(PathPoint point, double top)
    {
        double squaredRate = top;
        while (Range(point, squaredRate) is var (least, most) && least > most)
        {
            squaredRate *= 0.995;
        }

        return squaredRate;
    }

    /// <summary>Of s''.</summary>
    private (double Least, double Most) Range(PathPoint point, double squaredRate)
    {
        double[] centre = PerJoint.Of(i => -(point.Coupling[i] * squaredRate + point.Gravity[i]) / point.Inertia[i]);
        double[] width = PerJoint.Of(i => effort[i] / Math.Abs(point.Inertia[i]));
        int[] moved = [.. PerJoint.Indices.Where(i => double.IsFinite(width[i]))];
        return (moved.Max(i => centre[i] - width[i]), moved.Min(i => centre[i] + width[i]));
    }

    private sealed record PathPoint(double[] Inertia, double[] Coupling, double[] Gravity);
}
