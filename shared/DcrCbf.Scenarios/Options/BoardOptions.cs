using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>The [board] table: an ESP32's speed, SPI bus and GPIO numbers.</summary>
public sealed class BoardOptions
{
    public const int UsualSpiClock = 8_000_000;

    /// <summary>The MCP2515's limit.</summary>
    private const int MostSpiClock = 10_000_000;

    private static readonly (string Key, int? Pin)[] UsualPins =
    [
        ("sck", 18),
        ("mosi", 23),
        ("miso", 19),
        ("cs", 5),
        ("emergency_stop", 32),
        ("brake_release", 25),
        ("status_led", 2),
        ("alive", null),
    ];

    public BoardOptions(Section section)
    {
        SpiBus = section.Integer("spi_bus", 1, 2) ?? 1;
        SpiClock = section.Integer("spi_clock", 100_000, MostSpiClock) ?? UsualSpiClock;
        Speed = section.Number("speed", new Bounds(1, 10_000));
        foreach ((string key, int? usual) in UsualPins)
        {
            if ((section.Integer(key, 0, 255) ?? usual) is { } pin)
            {
                Assign(section, key, pin);
            }
        }
    }

    /// <summary>The keys that name a pin.</summary>
    public static IEnumerable<string> Jobs => UsualPins.Select(usual => usual.Key);

    public int SpiBus { get; }

    /// <summary>In Hz.</summary>
    public int SpiClock { get; }

    /// <summary>
    /// As the on-device test measures it, in millions of the interpreter's host instructions a second.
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
