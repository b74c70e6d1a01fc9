using System;
using DcrCbf.Replay;

namespace DcrCbf.Harness;

/// <summary>Runs on nanoCLR under callgrind, which closes a count at each call of GC.SuppressFinalize.</summary>
internal static class BudgetHarness
{
    private const int NoStage = -1;
    private const int MostStays = 100000;

    private static readonly object Token = new object();
    private static sbyte[] stages;
    private static int stays;
    private static int stage;
    private static bool probing;

    /// <summary>One count for the start-up, then one for each cycle.</summary>
    public static void CountCycles(TapePlayer player, ushort[][] reels)
    {
        foreach (ushort[] reel in reels)
        {
            player.Load(reel);
            while (player.HasCycle())
            {
                GC.SuppressFinalize(Token);
                player.Play();
            }
        }

        GC.SuppressFinalize(Token);
    }

    /// <summary>In some cycles, one count for each stay in a stage. Prints the stage of every count.</summary>
    public static void CountStages(TapePlayer player, ushort[][] reels, int first, int stride)
    {
        stages = new sbyte[MostStays];
        stage = NoStage;
        int cycle = 0;
        foreach (ushort[] reel in reels)
        {
            for (player.Load(reel); player.HasCycle(); cycle++)
            {
                probing = cycle >= first && (cycle - first) % stride == 0;
                Switch(0);
                player.Play();
                Switch(NoStage);
            }
        }

        for (int i = 0; i < stays; i++)
        {
            Console.WriteLine(">" + stages[i]);
        }
    }

    /// <summary>What the probes in the node call.</summary>
    public static void Switch(int next)
    {
        if (probing)
        {
            stages[stays++] = (sbyte)stage;
            GC.SuppressFinalize(Token);
        }

        stage = next;
    }
}
