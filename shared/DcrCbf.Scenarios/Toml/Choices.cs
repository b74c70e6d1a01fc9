using System.Text.Json;
using DcrCbf.Files;
using DcrCbf.IO;

namespace DcrCbf.Scenarios.Toml;

/// <summary>The words by which files and options name the values of an enum.</summary>
public static class Choices
{
    public static string NameOf<T>(T value)
        where T : struct, Enum
    {
        // These are one word each.
        string words = value
            .ToString()
            .Replace("ODrive", "Odrive", StringComparison.Ordinal)
            .Replace("CubeMars", "Cubemars", StringComparison.Ordinal)
            .Replace("CanOpen", "Canopen", StringComparison.Ordinal);
        return JsonNamingPolicy.SnakeCaseLower.ConvertName(words);
    }

    /// <param name="error">Makes the error from its cause.</param>
    public static T Parse<T>(string text, Func<string, InputException> error)
        where T : struct, Enum
    {
        T[] values = Enum.GetValues<T>();
        foreach (T value in values)
        {
            if (NameOf(value).Equals(text.Trim(), StringComparison.OrdinalIgnoreCase))
            {
                return value;
            }
        }

        throw error($"cannot be '{UserText.Shorten(text)}'. {UserText.Suggest(text, values.Select(NameOf))}");
    }
}
