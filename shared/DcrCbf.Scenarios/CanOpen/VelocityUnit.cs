using System.Globalization;

namespace DcrCbf.Scenarios.CanOpen;

/// <summary>What one step of a drive's velocity stands for, such as "0.001 rpm".</summary>
public sealed record VelocityUnit(double Factor, string Name)
{
    private const string Counts = "counts/s";

    public static readonly VelocityUnit CountsPerSecond = new(1, Counts);

    /// <summary>Each unit's numerator and denominator, as object 0x60A9 holds them below a power of ten.</summary>
    private static readonly Dictionary<string, int> Codes = new()
    {
        [Counts] = 0xB5_03_00,
        ["rpm"] = 0xB4_47_00,
        ["rev/s"] = 0xB4_03_00,
        ["rad/s"] = 0x10_03_00,
    };

    public static IEnumerable<string> Names => Codes.Keys;

    /// <summary>As object 0x60A9 holds it. Null unless the factor is a power of ten.</summary>
    public int? Code
    {
        get
        {
            double exponent = Math.Log10(Factor);
            int whole = (int)Math.Round(exponent);
            return Math.Abs(exponent - whole) < 1e-9 ? whole << 24 | Codes[Name] : null;
        }
    }

    /// <summary>Null for a unit that is not among these.</summary>
    public static VelocityUnit? FromCode(int code)
    {
        string? name = Names.FirstOrDefault(name => Codes[name] == (code & 0xFFFFFF));
        return name is null ? null : new VelocityUnit(Math.Pow(10, code >> 24), name);
    }

    /// <summary>A unit with a positive factor before it, or without. Null for any other text.</summary>
    public static VelocityUnit? Parse(string text)
    {
        string? name = Names.FirstOrDefault(name => text.TrimEnd().EndsWith(name, StringComparison.OrdinalIgnoreCase));
        if (name is null)
        {
            return null;
        }

        string number = text.Trim()[..^name.Length];
        if (number.Length == 0)
        {
            return new VelocityUnit(1, name);
        }

        bool readable = double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double factor);
        return readable && factor is >= 1e-12 and <= 1e12 ? new VelocityUnit(factor, name) : null;
    }

    public double InCountsPerSecond(double countsPerTurn) =>
        Name switch
        {
            "rpm" => Factor * countsPerTurn / 60,
            "rev/s" => Factor * countsPerTurn,
            "rad/s" => Factor * countsPerTurn / Math.Tau,
            _ => Factor,
        };

    public override string ToString() =>
        Factor == 1 ? Name : string.Create(CultureInfo.InvariantCulture, $"{Factor:G9} {Name}");
}
