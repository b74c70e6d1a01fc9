using System;
using DcrCbf.Control;
using DcrCbf.Generated;
using DcrCbf.Replay;

namespace DcrCbf.Cli.Harness;

/// <summary>Runs on nanoCLR. Plays a tape and prints each cycle's SPI writes as a line of hexadecimal words.</summary>
internal static class ParityHarness
{
    public static void Run(ushort[][] reels)
    {
        var player = new TapePlayer(
            NodeConfiguration.Create(),
            RobotFilter.Create(FilterConfiguration.Create(), new RobotModel()),
            NodeConfiguration.CrystalHertz,
            NodeConfiguration.Bitrate,
            true
        );
        char[] digits = "0123456789ABCDEF".ToCharArray(),
            line = new char[4 * player.Written.Length];
        foreach (ushort[] reel in reels)
        {
            for (player.Load(reel); player.HasCycle(); )
            {
                player.Play();
                for (int i = 0; i < 4 * player.WrittenWords; i++)
                {
                    line[i] = digits[player.Written[i >> 2] >> (12 - 4 * (i & 3)) & 15];
                }

                Console.WriteLine(">" + new string(line, 0, 4 * player.WrittenWords));
            }
        }
    }
}
