using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Tuning.Surveying;

/// <summary>
/// The slowest vibration that the envelope's stiffness allows, over the workspace. Rates are in rad/s.
/// </summary>
/// <param name="Joint">The joint that gives most in it.</param>
/// <param name="Rate">With the rotors held, by Dunkerley's sum, which errs low.</param>
/// <param name="Resonance">With the rotors free, which is where a motor's encoder sees it.</param>
/// <param name="InertiaRatio">Of link to rotor: the height of that resonance.</param>
public sealed record FirstMode(int Joint, double Rate, double Resonance, double InertiaRatio)
{
    public double Hertz => Rate / Math.Tau;

    /// <summary>Null for a rigid arm.</summary>
    public static FirstMode? Find(ScenarioFile scenario, WorkspaceSurvey survey)
    {
        Uncertainty envelope = scenario.Envelope.Plant;
        int[] flexible = [.. PerJoint.Indices.Where(i => double.IsFinite(envelope.Stiffness[i]))];
        if (flexible.Length == 0)
        {
            return null;
        }

        double[] rotor = PerJoint.Of(i => scenario.Segments[i].Rotor);
        double[] link = survey.Most(LinkInertia);
        double mostCompliance = survey.Points.Max(point =>
            flexible.Sum(i => LinkInertia(point, i) / envelope.Stiffness[i])
        );
        int softest = flexible.MaxBy(i => link[i] / envelope.Stiffness[i]);
        double rate = 1 / Math.Sqrt(mostCompliance);
        double ratio = link[softest] / rotor[softest];
        return new FirstMode(softest, rate, rate * Math.Sqrt(1 + ratio), ratio);

        double LinkInertia(SurveyPoint point, int i) =>
            point.Mass.Diagonal(i) - (1 - envelope.RotorError[i]) * rotor[i];
    }
}
