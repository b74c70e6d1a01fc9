using DcrCbf.Cli.Can;
using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Cli.Bench;

/// <summary>A cycle in which a recorded command is not the firmware's. Both are at the joint.</summary>
internal sealed record CommandDifference(int Line, double Time, string Joint, double Recorded, double Firmware);

/// <summary>Holds recorded commands against the firmware's, cycle by cycle.</summary>
/// <param name="tolerance">The difference that counts, as a share of the largest command.</param>
internal sealed class CommandComparison(ScenarioFile scenario, double tolerance)
{
    private const int KeptDifferences = 10;

    private readonly double[] largest = scenario.Commands.Kind switch
    {
        DriveCommand.Valve => PerJoint.All(1),
        DriveCommand.Speed => scenario.Limits.Velocity,
        _ => scenario.Limits.Effort,
    };

    /// <summary>Cycles in which either side sent a command.</summary>
    public long ComparedCycles { get; private set; }

    public long DifferingCycles { get; private set; }

    public double[] LargestDifference { get; } = PerJoint.Zeros();

    public List<CommandDifference> FirstDifferences { get; } = [];

    /// <param name="placeOf">Finds the entry of the log that holds a joint's command.</param>
    public void Add(double[] recorded, double[] firmware, Func<int, LoggedFrame> placeOf)
    {
        if (recorded.Concat(firmware).Any(command => command != 0))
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

        int worst = PerJoint.Indices.MaxBy(i => error[i] / largest[i]);
        if (error[worst] > tolerance * largest[worst])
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
            FirstDifferences.Add(new CommandDifference(place.Location.Line, place.Time, name, recorded, firmware));
        }
    }
}
