using System.Numerics;

namespace DcrCbf.Specialiser.Analysis;

/// <summary>A set of the numbers below a size.</summary>
internal sealed class BitSet(int size)
{
    private readonly ulong[] words = new ulong[(size + 63) / 64];

    public bool this[int item]
    {
        get => (words[item >> 6] & (1UL << item)) != 0;
        set => words[item >> 6] = value ? words[item >> 6] | (1UL << item) : words[item >> 6] & ~(1UL << item);
    }

    public static BitSet Of(int size, IEnumerable<int> items)
    {
        var set = new BitSet(size);
        foreach (int item in items)
        {
            set[item] = true;
        }

        return set;
    }

    public BitSet Clone()
    {
        var clone = new BitSet(size);
        words.CopyTo(clone.words, 0);
        return clone;
    }

    /// <summary>Adds the items of another set, but for the excepted ones. True if that added any.</summary>
    public bool Add(BitSet other, BitSet? except = null)
    {
        ulong added = 0;
        for (int i = 0; i < words.Length; i++)
        {
            ulong incoming = other.words[i] & ~(except?.words[i] ?? 0);
            added |= incoming & ~words[i];
            words[i] |= incoming;
        }

        return added != 0;
    }

    public IEnumerable<int> Items()
    {
        for (int i = 0; i < words.Length; i++)
        {
            for (ulong rest = words[i]; rest != 0; rest &= rest - 1)
            {
                yield return 64 * i + BitOperations.TrailingZeroCount(rest);
            }
        }
    }
}
