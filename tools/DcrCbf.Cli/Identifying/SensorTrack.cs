using System.Buffers.Binary;
using DcrCbf.Cli.Can;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Identifying;

/// <summary>One sensor's angle at the start of each cycle, but for whole turns of its count.</summary>
internal sealed class SensorTrack
{
    /// <summary>J1939 keeps the counts whose highest byte is above this for errors.</summary>
    private const int MostValidByte = 0xFA;

    /// <summary>Two frames that lie more intervals apart have lost one between them.</summary>
    private const double MostIntervals = 1.5;

    private readonly SensorOptions sensor;
    private readonly List<BusCycle> cycles;
    private readonly List<double> times = [];
    private readonly List<double> angles = [];

    public SensorTrack(SensorOptions sensor, List<BusCycle> cycles)
    {
        this.sensor = sensor;
        this.cycles = cycles;
        foreach (LoggedFrame sample in cycles.SelectMany(cycle => cycle.Samples))
        {
            if (AngleIn(sample.Frame) is { } angle)
            {
                times.Add(sample.Time);
                angles.Add(angle);
            }
        }
    }

    /// <summary>The angle after which its readings repeat.</summary>
    public double Turn => sensor.Kind == SensorKind.Encoder ? sensor.WrapsAt * Math.Abs(sensor.Scale) : Math.Tau;

    /// <summary>Null where a frame is missing.</summary>
    public double? At(int cycle) =>
        sensor.AnswersSync
            ? cycles[cycle].Samples.Select(sample => AngleIn(sample.Frame)).FirstOrDefault(angle => angle is not null)
            : Between(cycles[cycle].Start);

    /// <summary>For a sensor that sends by its own clock: on the line between the frames around a time.</summary>
    private double? Between(double time)
    {
        int found = times.BinarySearch(time);
        if (found >= 0)
        {
            return angles[found];
        }

        int next = ~found;
        if (next == 0 || next == times.Count || times[next] - times[next - 1] > MostIntervals * sensor.Interval)
        {
            return null;
        }

        double share = (time - times[next - 1]) / (times[next] - times[next - 1]);
        return angles[next - 1] + share * Math.IEEERemainder(angles[next] - angles[next - 1], Turn);
    }

    /// <summary>Null for another's frame, and for an error code.</summary>
    private double? AngleIn(in BusFrame frame)
    {
        if (frame.MarkedId != sensor.MarkedId || frame.Length < sensor.Length)
        {
            return null;
        }

        ulong data = sensor.IsBigEndian ? BinaryPrimitives.ReverseEndianness(frame.Data) : frame.Data;
        long count = (long)(data >> sensor.LowestBit) & ((1L << sensor.Bits) - 1);
        if (sensor.HasErrorCodes && count >> (sensor.Bits - 8) > MostValidByte)
        {
            return null;
        }

        // The counts that lie below an inclinometer's middle wrap around to the field's end.
        double middle = sensor.InclinometerMiddle;
        return sensor.Offset + sensor.Scale * (middle + Math.IEEERemainder(count - middle, sensor.WrapsAt));
    }
}
