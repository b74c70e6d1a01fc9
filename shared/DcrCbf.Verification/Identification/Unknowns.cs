using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Verification.Identification;

/// <summary>
/// Where the unknowns of the arm's dynamics lie in one vector, and what is believed of them beforehand.
/// </summary>
internal static class Unknowns
{
    public const int Payload = 4 * PerJoint.Count;
    public const int ActuatorLag = Payload + 1;

    /// <summary>The x and y of the unit vector against gravity, in root coordinates.</summary>
    public const int UpX = Payload + 2;
    public const int UpY = Payload + 3;

    public const int Count = UpY + 1;

    /// <summary>A base that is said to be level may still lean by this much, in rad.</summary>
    public const double LeastTilt = 0.05;

    private const double LeastMassError = 1e-3;

    /// <summary>As the joint feels it.</summary>
    public static int Rotor(int joint) => joint;

    public static int Viscous(int joint) => PerJoint.Count + joint;

    public static int Coulomb(int joint) => 2 * PerJoint.Count + joint;

    public static int MassError(int link) => 3 * PerJoint.Count + link;

    /// <summary>
    /// Nothing is believed of what is asked for, so a stated rotor changes nothing. The masses and the tilt are taken
    /// to be within the envelope, as two standard deviations: no log tells a rotor from the link that turns with it.
    /// </summary>
    /// <param name="inertia">Each joint's usual inertia, without a rotor.</param>
    public static Prior[] Priors(ScenarioFile scenario, double[] inertia)
    {
        Uncertainty envelope = scenario.Envelope.Plant;
        var priors = new Prior[Count];
        foreach (int i in PerJoint.Indices)
        {
            double effort = scenario.Limits.Effort[i];
            double speed = scenario.Limits.Velocity[i];

            // A small link may have a rotor that is far heavier than itself: one that takes seconds to speed up.
            priors[Rotor(i)] = Prior.Vague(10 * (inertia[i] + effort / speed));
            priors[Viscous(i)] = Prior.Vague(10 * effort / speed);
            priors[Coulomb(i)] = Prior.Vague(10 * effort);
            priors[MassError(i)] = Prior.Assumed(0.5 * Math.Max(envelope.MassError[i], LeastMassError));
        }

        priors[Payload] = Prior.Vague(10 * scenario.Segments.Sum(segment => segment.Body.Mass));
        priors[ActuatorLag] = Prior.Vague(1);
        priors[UpX] = Prior.Assumed(0.5 * Math.Max(envelope.Tilt, LeastTilt));
        priors[UpY] = priors[UpX];
        return priors;
    }
}
