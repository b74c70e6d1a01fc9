namespace DcrCbf.Verification.Checks;

/// <summary>What the original ESP32's pins can do.</summary>
internal static class Esp32Pins
{
    private const int FirstInputOnly = 34;
    private const int Last = 39;

    private static readonly int[] Serial = [1, 3];
    private static readonly int[] Flash = [6, 7, 8, 9, 10, 11];
    private static readonly int[] Absent = [20, 24, 28, 29, 30, 31];

    /// <summary>Modules with PSRAM, such as the WROVER, use these for it.</summary>
    private static readonly int[] Psram = [16, 17];

    /// <summary>These toggle or are pulled up while the chip boots.</summary>
    private static readonly int[] LiveAtBoot = [0, 2, 5, 12, 14, 15];

    /// <summary>Null if the pin can do its job.</summary>
    /// <param name="job">A key of the [board] table.</param>
    public static string? Problem(int pin, string job)
    {
        string remedy = $"set board.{job} to a free one of 25, 26, 27, 32 and 33.";
        if (Psram.Contains(pin))
        {
            return $"Pin {pin} belongs to the PSRAM on modules that have one. Unless yours has none, {remedy}";
        }

        return CanServe(pin, job)
            ? null
            : $"On an original ESP32, pin {pin} cannot serve as {job}. Unless you have another chip, {remedy}";
    }

    private static bool CanServe(int pin, string job)
    {
        if (pin > Last || Serial.Contains(pin) || Flash.Contains(pin) || Absent.Contains(pin))
        {
            return false;
        }

        return job switch
        {
            "miso" or "can_rx" => true,
            "brake_release" => pin < FirstInputOnly && !LiveAtBoot.Contains(pin),
            _ => pin < FirstInputOnly,
        };
    }
}
