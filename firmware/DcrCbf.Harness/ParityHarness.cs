using System;
using DcrCbf.Replay;

namespace DcrCbf.Harness;

/// <summary>Runs on nanoCLR. Plays a tape and prints each cycle's writes as a line of hexadecimal words.</summary>
internal static class ParityHarness
{
    private const int DigitsOfWord = 4;

    private static readonly char[] Digits = "0123456789ABCDEF".ToCharArray();

    public static void Run(TapePlayer player, ushort[][] reels)
    {
        char[] line = new char[DigitsOfWord * player.Written.Length];
        foreach (ushort[] reel in reels)
        {
            player.Load(reel);
            while (player.HasCycle())
            {
                player.Play();
                Print(player.Written, player.WrittenWords, line);
            }
        }
    }

    private static void Print(ushort[] words, int count, char[] line)
    {
        for (int i = 0; i < count; i++)
        {
            int word = words[i];
            int first = DigitsOfWord * i;
            line[first] = Digits[word >> 12];
            line[first + 1] = Digits[(word >> 8) & 15];
            line[first + 2] = Digits[(word >> 4) & 15];
            line[first + 3] = Digits[word & 15];
        }

        Console.WriteLine(">" + new string(line, 0, DigitsOfWord * count));
    }
}
