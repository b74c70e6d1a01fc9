using DcrCbf.Dynamics;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios;

/// <summary>Everything that the controller must withstand. Tuning, check and campaign all work from it.</summary>
public sealed record Envelope(DisturbanceBound Disturbance, Uncertainty Plant)
{
    /// <summary>In rad/s.</summary>
    private const double UsualRate = 2;

    /// <summary>A missing key is a modest default, or the scenario's own value where that is larger.</summary>
    public static Envelope Read(
        Section section,
        Arm arm,
        JointLimits limits,
        RunSetup run,
        SampledPoses poses,
        CommandOptions commands
    )
    {
        var modest = new ModestEnvelope(arm, limits, poses, commands);
        DisturbanceBound own = run.DisturbanceBound(arm, limits);
        double[]? amplitude = section.Joints("disturbance", Bounds.NonNegative);
        amplitude ??= run.Disturbances.Count > 0 ? own.Amplitude : modest.Disturbance();
        double rate = section.Number("disturbance_rate", Bounds.Rate) ?? (own.Rate > 0 ? own.Rate : UsualRate);
        double[] step = section.Joints("disturbance_step", Bounds.NonNegative) ?? own.Step;
        bool carries = section.Number("payload", Bounds.NonNegative) is not null;
        var plant = Uncertainty.Read(section, modest.Around(run.Plant.Errors, carries), leastError: 0);
        return new Envelope(new DisturbanceBound(amplitude, rate, step), plant);
    }

    /// <summary>By key, the values of which more is worse, each as a list.</summary>
    public IEnumerable<(string Key, double[] Values)> Amounts() =>
        [
            ("disturbance", Disturbance.Amplitude),
            ("disturbance_rate", [Disturbance.Rate]),
            ("disturbance_step", Disturbance.Step),
            .. Plant.Amounts(),
        ];

    /// <summary>The table that reads as these values, whatever the rest of the scenario says.</summary>
    public Table ToTable() =>
        new(Plant.ToTable())
        {
            ["disturbance"] = Disturbance.Amplitude,
            ["disturbance_rate"] = Disturbance.Rate,
            ["disturbance_step"] = Disturbance.Step,
        };
}
