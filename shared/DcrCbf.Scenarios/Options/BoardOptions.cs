using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>The [board] table: an ESP32's SPI bus and GPIO numbers.</summary>
public sealed class BoardOptions
{
    private static readonly (string Key, int Pin)[] UsualPins =
    [
        ("sck", 18),
        ("mosi", 23),
        ("miso", 19),
        ("cs", 5),
        ("emergency_stop", 32),
        ("brake_release", 25),
        ("status_led", 2),
    ];

    public BoardOptions(Section section)
    {
        SpiBus = section.Integer("spi_bus", 1, 2) ?? 1;
        foreach ((string key, int usual) in UsualPins)
        {
            int pin = section.Integer(key, 0, 255) ?? usual;
            if (Pins.FirstOrDefault(other => other.Value == pin).Key is { } taken)
            {
                throw section.Error(key, $"uses pin {pin}, which is also {taken}.");
            }

            Pins[key] = pin;
        }
    }

    public int SpiBus { get; }

    public Dictionary<string, int> Pins { get; } = [];
}
