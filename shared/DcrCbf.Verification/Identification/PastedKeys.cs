using DcrCbf.IO;
using DcrCbf.Scenarios;

namespace DcrCbf.Verification.Identification;

/// <summary>Writes an identified machine as a scenario's tables.</summary>
public static class PastedKeys
{
    private const int Digits = 3;

    // The default of envelope.rotor_error, and the most that the key takes.
    private const double UsualRotorError = 0.2;
    private const double MostRotorError = 0.9;

    /// <summary>[drives] and [plant] get the fitted values, and [envelope] the upper ends of their intervals.</summary>
    public static string Write(ScenarioFile scenario, IdentifiedMachine machine)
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
        string[] lines =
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
        return string.Join('\n', lines);
    }

    private static double RotorError(Estimate rotor) =>
        rotor.Value > 0 ? Math.Clamp(RoundUp(rotor.Doubt / rotor.Value), UsualRotorError, MostRotorError) : 0;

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
