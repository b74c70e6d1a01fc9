using DcrCbf.Scenarios;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Identification;

namespace DcrCbf.Tests.Identification;

/// <summary>Reads and judges what identify prints with --json.</summary>
internal static class Results
{
    private const double MostRotorError = 0.1;
    private const double MostLagError = 0.003;
    private const double MostSpeedError = 0.08;
    private const double MostShareError = 0.015;

    public static Dictionary<string, Estimate[]> Estimates(this JsonElement result) =>
        result
            .GetProperty("estimates")
            .EnumerateObject()
            .ToDictionary(key => key.Name, key => key.Value.EnumerateArray().Select(Read).ToArray());

    public static string[] Refusals(this JsonElement result) => result.GetProperty("refusals").Deserialize<string[]>();

    public static void AssertRecovers(this JsonElement result, ScenarioFile truth) =>
        result.AssertRecovers(TestMachine.TrueValues(truth, truth.Run.Plant.Errors));

    /// <summary>
    /// Rotors, lags and speeds must be as close as the manual says. Every true value must lie within twice its interval, which
    /// chance alone would hardly ever break.
    /// </summary>
    public static void AssertRecovers(this JsonElement result, Dictionary<string, double[]> truth)
    {
        Dictionary<string, Estimate[]> estimates = result.Estimates();
        Assert.Contains(estimates.Keys, key => key is Keys.RotorInertia or Keys.SpeedLag);
        foreach ((string key, Estimate[] found) in estimates)
        {
            Assert.Equal(truth[key].Length, found.Length);
            foreach ((Estimate estimate, double expected) in found.Zip(truth[key]))
            {
                double doubt = Math.Max(estimate.High - estimate.Value, estimate.Value - estimate.Low);
                double allowed = Math.Min(2 * doubt, MostError(key, expected));
                Assert.True(Math.Abs(estimate.Value - expected) <= allowed, $"{key} is {expected}, not {estimate}.");
            }
        }
    }

    private static double MostError(string key, double expected) =>
        key switch
        {
            Keys.RotorInertia when expected > 0 => MostRotorError * expected,
            Keys.ActuatorLag or Keys.VelocityLag => MostLagError,
            Keys.SpeedLag => Math.Max(MostLagError, MostSpeedError * expected),
            Keys.FullSpeed or Keys.FullSpeedBack => MostSpeedError * expected,
            Keys.Deadband or Keys.SpeedError => MostShareError,
            _ => double.PositiveInfinity,
        };

    private static Estimate Read(JsonElement estimate) =>
        new(estimate.Number("value"), estimate.Number("low"), estimate.Number("high"));
}
