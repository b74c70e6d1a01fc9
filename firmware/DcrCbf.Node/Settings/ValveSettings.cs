namespace DcrCbf.Node.Settings;

/// <summary>How a joint's speed becomes a spool's travel, and how inclinometers give its position.</summary>
public sealed class ValveSettings
{
    /// <summary>The share of the spool's travel, either way, that passes nothing.</summary>
    public float Deadband;

    /// <summary>At full spool toward the upper limit and toward the lower one. Both are positive.</summary>
    public float FullSpeed,
        FullSpeedBack;

    /// <summary>The factor on both, by rising position. Empty where it is 1 throughout.</summary>
    public ProfilePoint[] Profile = new ProfilePoint[0];

    /// <summary>Whether the joint's sensor reads its link's angle to gravity.</summary>
    public bool HasInclinometer;

    /// <summary>The joint's angle is its link's, less this many times that of the link before: 1, −1 or 0.</summary>
    public float CarrierShare;

    /// <summary>How far noise can move the angle of the link before.</summary>
    public float CarrierNoise;

    /// <summary>Of the joint's range. An angle from inclinometers is taken to lie within half a turn of it.</summary>
    public float Middle;
}
