using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios;

namespace DcrCbf.Verification.Identification;

/// <summary>Writes an identified machine as a scenario's tables.</summary>
public static class PastedKeys
{
    private const int Digits = 3;

    /// <summary>The default of envelope.rotor_error.</summary>
    private const double UsualRotorError = 0.2;

    /// <summary>The most that rotor_error and speed_error take.</summary>
    private const double MostError = 0.9;

    public static string Write(ScenarioFile scenario, IdentifiedMachine machine) =>
        string.Join(
            '\n',
            scenario.Commands.IsTorque ? ForTorques(scenario, machine) : ForSpeeds(scenario, machine.Estimates)
        );

    /// <summary>[drives] and [plant] get the fitted values, and [envelope] the upper ends of their intervals.</summary>
    private static string[] ForTorques(ScenarioFile scenario, IdentifiedMachine machine)
    {
        ILookup<string, Estimate> estimates = machine.Estimates;
        IEnumerable<Estimate> rotors = estimates[Keys.RotorInertia];
        string[] keys = [.. estimates.Select(group => group.Key).Except([Keys.RotorInertia])];

        // A log shows what the arm carried that day, and the envelope what it may ever carry.
        bool coversPayload = estimates[Keys.Payload].Single().High <= scenario.Envelope.Plant.Payload;
        IEnumerable<string> bounded = keys.Where(key => key != Keys.Payload || !coversPayload);
        string[] differenced = machine.DifferencedVelocity is { } flag
            ? [$"differenced_velocity = {(flag ? "true" : "false")}"]
            : [];
        return
        [
            "[drives]",
            Line(Keys.RotorInertia, rotors.Select(rotor => rotor.Value)),
            "",
            "[envelope]  # the intervals' upper ends",
            Line("rotor_error", rotors.Select(RotorError)),
            .. bounded.Select(key => Line(key, estimates[key].Select(estimate => RoundUp(estimate.High)))),
            .. differenced,
            "",
            "[plant]  # so that simulate moves as this machine did",
            .. keys.Select(key => Line(key, estimates[key].Select(estimate => estimate.Value))),
            .. differenced,
        ];
    }

    /// <summary>
    /// [drives] gets the fitted values, and [envelope] their doubt. A log shows the oil and the load of one day, so
    /// the envelope's speed error is never lowered.
    /// </summary>
    private static string[] ForSpeeds(ScenarioFile scenario, ILookup<string, Estimate> estimates)
    {
        IEnumerable<string> keys = estimates.Select(group => group.Key).Except([Keys.SpeedError]);
        double[] stated = scenario.Envelope.Plant.SpeedError;
        double[] mostError = PerJoint.Of(i => Math.Max(stated[i], RoundUp(MostSpeedError(scenario, estimates, i))));
        return
        [
            "[drives]",
            .. keys.Select(key => Line(key, estimates[key].Select(estimate => estimate.Value))),
            "",
            "[envelope]  # the intervals' widths",
            Line(Keys.ActuatorLag, [RoundUp(estimates[Keys.SpeedLag].Max(lag => lag.Doubt))]),
            Line(Keys.SpeedError, mostError.Select(error => Math.Min(error, MostError))),
            "",
            "[plant]  # so that simulate moves as this machine did",
            Line(Keys.ActuatorLag, [0]),
            Line(Keys.SpeedError, estimates[Keys.SpeedError].Select(error => error.Value).DefaultIfEmpty()),
        ];
    }

    private static double MostSpeedError(ScenarioFile scenario, ILookup<string, Estimate> estimates, int joint)
    {
        if (scenario.Commands.IsValve)
        {
            Estimate[] both =
            [
                estimates[Keys.FullSpeed].ElementAt(joint),
                estimates[Keys.FullSpeedBack].ElementAt(joint),
            ];
            return both.Max(speed => speed.Doubt / speed.Value);
        }

        Estimate error = estimates[Keys.SpeedError].ElementAt(joint);
        return Math.Max(error.High, -error.Low);
    }

    private static double RotorError(Estimate rotor) =>
        rotor.Value > 0 ? Math.Clamp(RoundUp(rotor.Doubt / rotor.Value), UsualRotorError, MostError) : 0;

    private static double RoundUp(double value)
    {
        if (value <= 0)
        {
            return 0;
        }

        double unit = Math.Pow(10, Math.Floor(Math.Log10(value)) + 1 - Digits);
        return unit * Math.Ceiling(value / unit - 1e-9);
    }

    private static string Line(string key, IEnumerable<double> values) =>
        values.ToArray() is [var single] ? $"{key} = {single.Show(Digits)}" : $"{key} = {values.Show(Digits)}";
}
