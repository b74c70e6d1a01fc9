#nullable disable
using System;
using DcrCbf.Control;
using DcrCbf.Node;

namespace DcrCbf.Replay;

/// <summary>
/// Stands in for the board and the MCP2515, and feeds the whole cycle from a tape of 16-bit words: for each cycle, how often
/// the main loop listens after it, then the clock, the emergency stop and the SPI replies in the order that they are read.
/// </summary>
internal sealed class TapePlayer : IBoard
{
    /// <summary>The room that each write takes in <see cref="Written"/>.</summary>
    public const int SlotWords = 7;

    /// <summary>The SPI writes of the last cycle.</summary>
    public readonly ushort[] Written = new ushort[128 * SlotWords];

    public int WrittenWords;

    private readonly ControllerNode node;
    private ushort[] tape;
    private int at;

    /// <summary>A player that keeps no writes spends on each what the board does: a delegate, a method and a native call.</summary>
    public TapePlayer(NodeSettings settings, SafetyFilter filter, int crystalHertz, int bitrate, bool keepsWrites) => node = new ControllerNode(
        settings, filter, new Mcp2515Port(new SpiBus(keepsWrites ? Keep : Discard, Transfer), this, new Mcp2515Setup(crystalHertz, bitrate, settings)), this);

    /// <summary>Goes on with the next reel, which starts at a cycle.</summary>
    public void Load(ushort[] reel)
    {
        tape = reel;
        at = 0;
    }

    public bool HasCycle() => at < tape.Length;

    /// <summary>Plays a cycle and the listening after it.</summary>
    public void Play()
    {
        ControllerNode played = node;
        int listens = tape[at++];
        WrittenWords = 0;
        for (played.Cycle(); listens != 0; listens--)
        {
            played.Listen();
        }
    }

    /// <summary>Folds the last cycle's writes into a running checksum.</summary>
    public int Fold(int checksum)
    {
        for (int i = 0; i < WrittenWords; i++)
        {
            checksum = checksum * 31 + Written[i];
        }

        return checksum;
    }

    public int Microseconds()
    {
        int from = at;
        at = from + 2;
        return tape[from] | tape[from + 1] << 16;
    }

    public bool EmergencyStopPressed() => tape[at++] != 0;

    public void ReleaseBrakes(bool release)
    {
        // The status frame shows the brakes.
    }

    private void Transfer(ushort[] write, ushort[] read)
    {
        int from = at, length = read.Length;
        Array.Copy(tape, from, read, 0, length);
        at = from + length;
    }

    private void Keep(ushort[] words)
    {
        Array.Copy(words, 0, Written, WrittenWords, words.Length);
        WrittenWords += SlotWords;
    }

    private static void Discard(ushort[] words) => Array.Clear(words, 0, 0);
}
