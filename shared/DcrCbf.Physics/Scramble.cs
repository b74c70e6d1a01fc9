namespace DcrCbf.Physics;

/// <summary>Turns related keys into unrelated random bits, with the SplitMix64 finaliser.</summary>
public static class Scramble
{
    public static ulong Of(ulong key)
    {
        key *= 0x9E3779B97F4A7C15;
        key = (key ^ key >> 30) * 0xBF58476D1CE4E5B9;
        key = (key ^ key >> 27) * 0x94D049BB133111EB;
        return key ^ key >> 31;
    }
}
