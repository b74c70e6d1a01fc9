using DcrCbf.Node.Settings;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Tuning;

/// <summary>Derives the settings of one joint's valve and sensors.</summary>
internal sealed class ValveTuning(ScenarioFile scenario, JointSensors sensors, int joint)
{
    /// <summary>Two readings of a link at rest lie within this many deviations of their noise, and a count.</summary>
    private const double NoiseDeviations = 8;

    private readonly JointLimits limits = scenario.Limits;
    private readonly ValveOptions valves = scenario.Commands.Valves;

    public void Apply(AxisSettings axis)
    {
        axis.Sensors = [.. sensors.All.Where(sensor => sensor.Joint == joint).Select(Sensor)];
        axis.Valve = new ValveSettings
        {
            Deadband = (float)valves.Deadband[joint],
            FullSpeed = (float)valves.FullSpeed[joint],
            FullSpeedBack = (float)valves.FullSpeedBack[joint],
            Profile = Profile(),
            HasInclinometer = sensors.HasInclinometer(joint),
            CarrierShare = sensors.CarrierShare(joint),
            CarrierNoise = (float)CarrierNoise(),
            Middle = (float)limits.Middle(joint),
        };
    }

    private ProfilePoint[] Profile()
    {
        double[] factors = valves.Profile[joint];
        double spacing = limits.Range(joint) / (factors.Length - 1);
        return factors.All(factor => factor == 1) ? [] : [.. factors.Select(Point)];

        ProfilePoint Point(double factor, int index) =>
            new()
            {
                Position = (float)(limits.Lower[joint] + index * spacing),
                Factor = (float)factor,
                Slope = index + 1 < factors.Length ? (float)((factors[index + 1] - factor) / spacing) : 0,
            };
    }

    private double CarrierNoise()
    {
        double deviation = Math.Sqrt(scenario.Envelope.Plant.PositionNoise.Take(joint).Sum(noise => noise * noise));
        return sensors.Carrier(joint) is { } carrier ? 1.5 * Math.Abs(carrier.Scale) + NoiseDeviations * deviation : 0;
    }

    private SensorSettings Sensor(SensorOptions sensor)
    {
        bool isEncoder = sensor.Kind == SensorKind.Encoder;
        bool isEndless = isEncoder && limits.IsEndless(joint);
        double middleCount = isEncoder
            ? Math.Round((limits.Middle(joint) - sensor.Offset) / sensor.Scale)
            : sensor.InclinometerMiddle;
        double middle = sensor.Offset + middleCount * sensor.Scale;
        return new SensorSettings
        {
            Id = sensor.MarkedId,
            NodeId = sensor.NodeId,
            HoldCycles = (int)Math.Ceiling(sensor.Age / scenario.Period - 1e-6),
            Length = sensor.Length,
            BigEndian = sensor.IsBigEndian,
            LowestBit = sensor.LowestBit,
            Bits = sensor.Bits,
            HasErrorCodes = sensor.HasErrorCodes,
            WrapCounts = sensor.WrapsAt < 1L << sensor.Bits ? (int)sensor.WrapsAt : 0,
            WindowCounts = isEndless
                ? (int)Math.Round(AxisSettings.WindowTurns * Math.Tau / Math.Abs(sensor.Scale))
                : 0,
            MiddleCount = unchecked((int)sensor.CountAt(middle)),
            Middle = (float)middle,
            Scale = (float)sensor.Scale,
        };
    }
}
