using DcrCbf.Dynamics;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios;

/// <summary>The [plant] table: one machine's errors, and the particulars that an envelope leaves open.</summary>
/// <param name="TiltDirection">Where the base leans, in rad from its x axis toward y.</param>
/// <param name="PayloadTimes">When the payload's step is dropped and picked up, in turn. Rising, in s.</param>
public sealed record PlantSetup(Uncertainty Errors, double TiltDirection, double[] PayloadTimes)
{
    public static readonly PlantSetup Ideal = new(Uncertainty.None, 0, []);

    /// <summary>The unit vector against gravity, in root coordinates.</summary>
    public Vector3 Up
    {
        get
        {
            (double lean, double upright) = Math.SinCos(Errors.Tilt);
            return new Vector3(-lean * Math.Cos(TiltDirection), -lean * Math.Sin(TiltDirection), upright);
        }
    }

    /// <summary>The table that reads as this machine.</summary>
    public Table ToTable() =>
        new(Errors.ToTable()) { ["tilt_direction"] = TiltDirection, ["payload_times"] = PayloadTimes };

    /// <param name="duration">Without times of its own, the load is dropped and picked up at the run's thirds.</param>
    public static PlantSetup Read(Section section, double duration)
    {
        var errors = Uncertainty.Read(section, Uncertainty.None, leastError: -0.9);
        double[] times = section.Numbers("payload_times", Bounds.Time) ?? [duration / 3, 2 * duration / 3];
        if (times.Zip(times.Skip(1)).Any(pair => pair.Second <= pair.First))
        {
            throw section.Error("payload_times", "should rise from each value to the next.");
        }

        double direction = section.Number("tilt_direction", new Bounds(-Math.Tau, Math.Tau)) ?? 0;
        return new PlantSetup(errors, direction, errors.PayloadStep > 0 ? times : []);
    }
}
