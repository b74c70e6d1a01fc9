namespace DcrCbf.Node.Settings;

/// <summary>What differs between makes of CANopen drive. It is derived from the drive's EDS file.</summary>
public sealed class CanOpenSettings
{
    /// <summary>The transfers that prepare the drive, in order.</summary>
    public SdoStep[] Setup;

    /// <summary>This many of them, from the first, must succeed. The drive may refuse the others.</summary>
    public int RequiredSteps;

    /// <summary>Position counts per second in one step of the drive's velocity.</summary>
    public float VelocityScale;

    /// <summary>Whether a quick stop may leave the drive powered, so that the node has to switch it off.</summary>
    public bool MayStayInQuickStop;
}
