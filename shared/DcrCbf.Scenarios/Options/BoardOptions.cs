using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>Whether the cycle is interpreted on a stock image, or compiled into one of the user's own.</summary>
public enum FirmwareBuild
{
    Stock,
    Native,
}

/// <summary>The [board] table: an ESP32's build, speed, SPI bus and GPIO numbers.</summary>
public sealed class BoardOptions
{
    public const int UsualSpiClock = 8_000_000;

    /// <summary>The MCP2515's limit.</summary>
    private const int MostSpiClock = 10_000_000;

    /// <summary>With the one build that has the pin, if not both have.</summary>
    private static readonly (string Key, int? Pin, FirmwareBuild? Build)[] UsualPins =
    [
        ("sck", 18, FirmwareBuild.Stock),
        ("mosi", 23, FirmwareBuild.Stock),
        ("miso", 19, FirmwareBuild.Stock),
        ("cs", 5, FirmwareBuild.Stock),
        ("can_tx", 21, FirmwareBuild.Native),
        ("can_rx", 22, FirmwareBuild.Native),
        ("emergency_stop", 32, null),
        ("brake_release", 25, null),
        ("status_led", 2, null),
        ("alive", null, null),
    ];

    /// <param name="build">In place of the table's.</param>
    public BoardOptions(Section section, FirmwareBuild? build = null)
    {
        FirmwareBuild stated = section.Choice<FirmwareBuild>("build") ?? FirmwareBuild.Stock;
        Build = build ?? stated;
        SpiBus = section.Integer("spi_bus", 1, 2) ?? 1;
        SpiClock = section.Integer("spi_clock", 100_000, MostSpiClock) ?? UsualSpiClock;
        double? speed = section.Number("speed", new Bounds(1, 10_000));
        Speed = IsNative ? null : speed;
        foreach ((string key, int? usual, _) in UsualPins)
        {
            if ((section.Integer(key, 0, 255) ?? usual) is { } pin && Jobs.Contains(key))
            {
                Assign(section, key, pin);
            }
        }
    }

    public FirmwareBuild Build { get; }

    public bool IsNative => Build == FirmwareBuild.Native;

    /// <summary>The keys that name a pin in this build.</summary>
    public IEnumerable<string> Jobs =>
        UsualPins.Where(usual => (usual.Build ?? Build) == Build).Select(usual => usual.Key);

    public int SpiBus { get; }

    /// <summary>In Hz.</summary>
    public int SpiClock { get; }

    /// <summary>
    /// As the on-device test measures it, in millions of the interpreter's host instructions a second. That says
    /// nothing of the native build, which has none.
    /// </summary>
    public double? Speed { get; }

    /// <summary>By their jobs. A job that has no pin is left out.</summary>
    public Dictionary<string, int> Pins { get; } = [];

    private void Assign(Section section, string key, int pin)
    {
        if (Pins.FirstOrDefault(other => other.Value == pin).Key is { } taken)
        {
            throw section.Error(key, $"uses pin {pin}, which is also {taken}.");
        }

        Pins[key] = pin;
    }
}
