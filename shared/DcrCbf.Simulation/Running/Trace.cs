using System.Globalization;
using DcrCbf.Dynamics;
using DcrCbf.Node.Status;

namespace DcrCbf.Simulation.Running;

/// <summary>The signals that a trace holds for each joint.</summary>
internal enum Signal
{
    Position,
    Velocity,
    Target,

    /// <summary>The command in effect at the drive at the end of the period that the sample begins.</summary>
    Torque,

    /// <summary>The external torque and friction.</summary>
    Disturbance,

    Estimate,
}

/// <summary>A run, sample by sample.</summary>
internal sealed class Trace(int capacity, double period)
{
    /// <summary>Each signal's name in a CSV header.</summary>
    private static readonly string[] Prefixes = ["q", "v", "qd", "u", "d", "dhat"];

    private static readonly int Width = Prefixes.Length * PerJoint.Count;

    private readonly double[] values = new double[Width * capacity];
    private readonly NodeState[] states = new NodeState[capacity];

    public int Count { get; private set; }

    public double Period => period;

    /// <summary>The four values of a signal at a sample.</summary>
    public Span<double> this[Signal signal, int sample] =>
        values.AsSpan(Width * sample + PerJoint.Count * (int)signal, PerJoint.Count);

    public void Complete(NodeState state)
    {
        states[Count] = state;
        Count++;
    }

    public double[] Series(Signal signal, int joint) =>
        [.. Enumerable.Range(0, Count).Select(sample => this[signal, sample][joint])];

    /// <param name="more">Columns that go last. Where one has no finite value, its cell is empty.</param>
    public void WriteCsv(TextWriter writer, params (string Name, double[] Values)[] more)
    {
        IEnumerable<string> columns = Prefixes.SelectMany(prefix => PerJoint.Of(i => $"{prefix}{i + 1}"));
        writer.WriteLine(
            $"t,{string.Join(',', columns)},state{string.Concat(more.Select(column => $",{column.Name}"))}"
        );
        for (int sample = 0; sample < Count; sample++)
        {
            writer.Write(Math.Round(sample * period, 9).ToString(CultureInfo.InvariantCulture));
            foreach (double value in values.AsSpan(Width * sample, Width))
            {
                writer.Write(',');
                writer.Write(Cell(value));
            }

            writer.Write(string.Create(CultureInfo.InvariantCulture, $",{(int)states[sample]}"));
            foreach ((_, double[] column) in more)
            {
                writer.Write(double.IsFinite(column[sample]) ? $",{Cell(column[sample])}" : ",");
            }

            writer.WriteLine();
        }
    }

    private static string Cell(double value) => value.ToString("G10", CultureInfo.InvariantCulture);
}
