using DcrCbf.Scenarios;
using MathNet.Numerics.Statistics;

namespace DcrCbf.Verification.Identification;

/// <summary>
/// One joint's motion at the start of each cycle. It comes from the positions alone, since the velocity readings lag by
/// a time that is not known yet.
/// </summary>
internal sealed class JointMotion
{
    /// <summary>A joint that is slower than this share of its speed limit may be stuck.</summary>
    private const double LeastSpeed = 0.01;

    /// <summary>The cycles on either side over which a joint is seen to slide.</summary>
    private const int Reach = 2;

    public JointMotion(ScenarioFile scenario, MotionLog log, int joint)
    {
        double[] read = log.Positions(joint);
        double[] slope = read.Slope(log.Period);
        Position = Series.Of(log.Count, k => read[k] - log.ReadingDelay[joint] * slope[k]);
        Velocity = Position.Slope(log.Period);
        Acceleration = Position.Curvature(log.Period);
        Usable = Series.Of(log.Count, k => log.Cycles[k].Usable).Throughout(Reach + 1, Reach + 1);
        MostNoise = Roughness(read);

        double[] speed = Position.Slope(log.Period, Reach);
        Direction = Array.ConvertAll(speed, Math.Sign);
        Slides = FindSliding(scenario, log, joint, speed);
    }

    public double[] Position { get; }

    public double[] Velocity { get; }

    public double[] Acceleration { get; }

    /// <summary>Whether a cycle is usable, and so are those that its derivatives come from.</summary>
    public bool[] Usable { get; }

    /// <summary>
    /// A bound on the standard deviation of the positions' noise. It takes all fast motion for noise.
    /// </summary>
    public double MostNoise { get; }

    /// <summary>Whether the joint surely moves one way, so that its friction is known but for its size.</summary>
    public bool[] Slides { get; }

    /// <summary>1 or −1, where the joint slides.</summary>
    public int[] Direction { get; }

    private static double[] FourthDifference(double[] series) => series.Curvature(1).Curvature(1);

    /// <summary>Whether a torque command asks for more than the motor has at this speed.</summary>
    private static bool Saturates(ScenarioFile scenario, int joint, double torque, double velocity)
    {
        double lost = scenario.Commands.IsTorque ? Math.Abs(velocity) / scenario.Motors.NoLoadSpeed[joint] : 0;
        return lost > 0 && torque * velocity > 0 && Math.Abs(torque) > (1 - lost) * scenario.Limits.Effort[joint];
    }

    private double Roughness(double[] position)
    {
        IEnumerable<double> differences = FourthDifference(position).Where((_, k) => Usable[k]);
        return differences.DefaultIfEmpty().RootMeanSquare() / Math.Sqrt(Series.NoiseGain(FourthDifference));
    }

    private bool[] FindSliding(ScenarioFile scenario, MotionLog log, int joint, double[] speed)
    {
        double speedNoise = MostNoise * Math.Sqrt(Series.NoiseGain(series => series.Slope(log.Period, Reach)));
        double least = Math.Max(LeastSpeed * scenario.Limits.Velocity[joint], 4 * speedNoise);
        bool[] forward = Series.Of(log.Count, k => speed[k] > least).Throughout(Reach, Reach);
        bool[] backward = Series.Of(log.Count, k => speed[k] < -least).Throughout(Reach, Reach);
        bool[] followsCommands = Series
            .Of(log.Count, k => !Saturates(scenario, joint, log.Cycles[k].Command[joint], speed[k]))
            .Throughout(log.CyclesIn(log.CommandDelay[joint]) + Reach, 0);
        return Series.Of(log.Count, k => Usable[k] && followsCommands[k] && (forward[k] || backward[k]));
    }
}
