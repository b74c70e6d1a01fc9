namespace DcrCbf.Node.Settings;

/// <summary>One expedited SDO transfer of a CANopen drive's set-up.</summary>
public sealed class SdoStep
{
    /// <summary>The request's first byte: an upload, or a download of one, two or four bytes.</summary>
    public int Command;

    public int Index;
    public int SubIndex;

    /// <summary>What is written, or what an upload must find.</summary>
    public int Value;
}
