using System;
using DcrCbf.Control;
using DcrCbf.Generated;
using DcrCbf.Replay;

namespace DcrCbf.Cli.Harness;

/// <summary>Runs on nanoCLR under callgrind, which closes a count at each call of GC.SuppressFinalize.</summary>
internal static class BudgetHarness
{
    private static readonly object Token = new object();
    private static int[] stages;
    private static int switches,
        stage;
    private static bool probing;

    /// <summary>One count for the start-up, one for each cycle, then two for each step: its preparation, and the step.</summary>
    /// <param name="steps">Thirteen values each: position, velocity, a target and 0, or a desired torque and 1.</param>
    public static void CountCycles(ushort[][] reels, float[] steps)
    {
        SafetyFilter filter = RobotFilter.Create(FilterConfiguration.Create(), new RobotModel());
        TapePlayer player = Player(filter);
        float[] zero = new float[4],
            position = new float[4],
            velocity = new float[4],
            wish = new float[4];
        foreach (ushort[] reel in reels)
        {
            for (player.Load(reel); player.HasCycle(); )
            {
                GC.SuppressFinalize(Token);
                player.Play();
            }
        }

        for (int i = 0; i < steps.Length; i += 13)
        {
            GC.SuppressFinalize(Token);
            Array.Copy(steps, i, position, 0, 4);
            Array.Copy(steps, i + 4, velocity, 0, 4);
            Array.Copy(steps, i + 8, wish, 0, 4);
            filter.Reset(position);
            GC.SuppressFinalize(Token);
            _ =
                steps[i + 12] == 0f
                    ? filter.StepToTarget(position, velocity, wish, zero, zero)
                    : filter.StepWithTorque(position, velocity, wish);
        }

        GC.SuppressFinalize(Token);
    }

    /// <summary>In some cycles, one count for each stay in a stage. Prints the stage of every count; −1 is none.</summary>
    public static void CountStages(ushort[][] reels, int first, int stride)
    {
        stages = new int[60000];
        stage = -1;
        TapePlayer player = Player(RobotFilter.Create(FilterConfiguration.Create(), new RobotModel()));
        int cycle = 0;
        foreach (ushort[] reel in reels)
        {
            for (player.Load(reel); player.HasCycle(); cycle++)
            {
                probing = cycle >= first && (cycle - first) % stride == 0;
                Switch(0);
                player.Play();
                Switch(-1);
            }
        }

        for (int i = 0; i < switches; i++)
        {
            Console.WriteLine(">" + stages[i]);
        }
    }

    /// <summary>Called around each method of a stage. Returns the stage that it leaves.</summary>
    public static int Switch(int next)
    {
        int left = stage;
        if (probing)
        {
            stages[switches++] = left;
            GC.SuppressFinalize(Token);
        }

        stage = next;
        return left;
    }

    private static TapePlayer Player(SafetyFilter filter) =>
        new TapePlayer(
            NodeConfiguration.Create(),
            filter,
            NodeConfiguration.CrystalHertz,
            NodeConfiguration.Bitrate,
            false
        );
}
