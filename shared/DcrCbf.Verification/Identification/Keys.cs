namespace DcrCbf.Verification.Identification;

/// <summary>The scenario's keys that a log is fitted for.</summary>
public static class Keys
{
    public const string RotorInertia = "rotor_inertia";
    public const string Viscous = "viscous";
    public const string Coulomb = "coulomb";
    public const string Payload = "payload";
    public const string ActuatorLag = "actuator_lag";
    public const string VelocityLag = "velocity_lag";
    public const string EncoderResolution = "encoder_resolution";
    public const string PositionNoise = "position_noise";
    public const string VelocityNoise = "velocity_noise";
}
