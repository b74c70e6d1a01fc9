namespace DcrCbf.IO;

/// <summary>Bounds far above real use, past which input is refused at once. docs/files.md states them.</summary>
public static class InputLimits
{
    public const int Megabyte = 1 << 20;
    public const int ScenarioBytes = Megabyte;
    public const int UrdfBytes = 16 * Megabyte;
    public const int EdsBytes = 16 * Megabyte;
    public const int CsvBytes = 256 * Megabyte;
    public const int LogLineLength = 4096;
    public const int LogBlockBytes = 16 * Megabyte;
    public const int Nesting = 64;
    public const int Links = 2000;
    public const int Followers = 12;
    public const int NameLength = 200;
    public const int Samples = 2_000_000;
    public const int Runs = 1_000_000;

    /// <summary>The largest magnitude of any number, so that float32 can square it.</summary>
    public const double Magnitude = 1e12;
}
