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
    public const string SpeedLag = "speed_lag";
    public const string SpeedError = "speed_error";
    public const string Deadband = "deadband";
    public const string FullSpeed = "full_speed";
    public const string FullSpeedBack = "full_speed_back";

    /// <summary>The least value that a scenario takes for a key.</summary>
    internal static double Least(string key) => key == SpeedError ? -0.9 : 0;
}
