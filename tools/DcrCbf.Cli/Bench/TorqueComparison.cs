using DcrCbf.Cli.Can;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Cli.Bench;

/// <summary>A cycle in which a recorded torque is not the firmware's. Torques are at the joint.</summary>
internal sealed record TorqueDifference(int Line, double Time, string Joint, double Recorded, double Firmware);

/// <summary>Holds recorded torques against the firmware's, cycle by cycle.</summary>
/// <param name="tolerance">The difference that counts, as a share of the torque limit.</param>
internal sealed class TorqueComparison(ScenarioFile scenario, double tolerance)
{
    private const int KeptDifferences = 10;

    private readonly double[] effort = scenario.Limits.Effort;

    /// <summary>Cycles in which either side sent a torque.</summary>
    public long ComparedCycles { get; private set; }

    public long DifferingCycles { get; private set; }

    public double[] LargestDifference { get; } = PerJoint.Zeros();

    public List<TorqueDifference> FirstDifferences { get; } = [];

    /// <param name="placeOf">Finds the entry of the log that holds a joint's torque.</param>
    public void Add(double[] recorded, double[] firmware, Func<int, LoggedFrame> placeOf)
    {
        if (recorded.Concat(firmware).Any(torque => torque != 0))
        {
            ComparedCycles++;
        }

        double[] error = PerJoint.Of(i =>
            double.IsFinite(recorded[i]) ? Math.Abs(recorded[i] - firmware[i]) : double.PositiveInfinity
        );
        foreach (int i in PerJoint.Indices)
        {
            LargestDifference[i] = Math.Max(LargestDifference[i], error[i]);
        }

        int worst = PerJoint.Indices.MaxBy(i => error[i] / effort[i]);
        if (error[worst] > tolerance * effort[worst])
        {
            NoteDifference(placeOf(worst), worst, recorded[worst], firmware[worst]);
        }
    }

    private void NoteDifference(LoggedFrame place, int joint, double recorded, double firmware)
    {
        DifferingCycles++;
        if (FirstDifferences.Count < KeptDifferences)
        {
            string name = scenario.Arm.Joints[joint].Name;
            FirstDifferences.Add(new TorqueDifference(place.Location.Line, place.Time, name, recorded, firmware));
        }
    }
}
