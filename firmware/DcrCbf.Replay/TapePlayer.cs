#nullable disable
using System;
using DcrCbf.Node.Hardware;

namespace DcrCbf.Replay;

/// <summary>
/// Stands in for the board and its CAN controller, and feeds a node from a tape of 16-bit words: for each cycle, how
/// often the main loop listens after it, then the clock, the emergency stop and the controller's replies as they are
/// read.
/// </summary>
internal sealed class TapePlayer : IBoard, ICanPort
{
    /// <summary>The room that each write takes in <see cref="Written"/>.</summary>
    public const int SlotWords = 7;

    /// <summary>
    /// The first words of the writes that are no SPI transfers, and that no MCP2515 instruction has. A frame goes on
    /// with its identifier, its length and its data, and the brakes with 1 for open.
    /// </summary>
    public const int FrameMark = 0xFFFF;

    public const int BrakesMark = 0xFFFE;

    /// <summary>An extended frame has its length added to this mark, and both halves of its identifier after it.</summary>
    public const int ExtendedFrameMark = 0xFFE0;

    /// <summary>
    /// What a received standard frame begins with. An extended one has the upper half of its identifier there, and an
    /// empty poll is a zero.
    /// </summary>
    public const int StandardFrame = 1;

    /// <summary>The writes of the last cycle.</summary>
    public readonly ushort[] Written = new ushort[128 * SlotWords];

    /// <summary>For a node with an MCP2515.</summary>
    public readonly SpiBus Spi;

    public int WrittenWords;

    private readonly bool keepsWrites;
    private readonly ushort[] slot = new ushort[SlotWords];
    private INode node;
    private ushort[] tape;
    private int at;

    /// <summary>
    /// A player that keeps no writes spends on each what the board does: a delegate, a method and a native call.
    /// </summary>
    public TapePlayer(bool keepsWrites)
    {
        this.keepsWrites = keepsWrites;
        Spi = new SpiBus(keepsWrites ? Keep : Discard, Transfer);
    }

    /// <summary>Takes a node that has been created with this player's parts.</summary>
    public void Attach(INode played) => node = played;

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
        int listens = tape[at++];
        WrittenWords = 0;
        node.Cycle();
        for (; listens != 0; listens--)
        {
            node.Listen();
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
        return tape[from] | (tape[from + 1] << 16);
    }

    public bool EmergencyStopPressed() => tape[at++] != 0;

    public void ReleaseBrakes(bool release) => KeepMarked(BrakesMark, release ? 1 : 0, 0, 0, 0);

    public CanHealth Check() => (CanHealth)tape[at++];

    public void Send(int id, int length, int low, int high)
    {
        if (id < 0)
        {
            KeepMarked(ExtendedFrameMark + length, id, id >> 16, low, high);
        }
        else
        {
            KeepMarked(FrameMark, id, length, low, high);
        }
    }

    public bool Receive(CanFrame frame)
    {
        int kind = tape[at++];
        if (kind == 0)
        {
            return false;
        }

        frame.Id = kind == StandardFrame ? tape[at] : tape[at] | (kind << 16);
        frame.Length = tape[at + 1];
        frame.Low = tape[at + 2] | (tape[at + 3] << 16);
        frame.High = tape[at + 4] | (tape[at + 5] << 16);
        at += 6;
        return true;
    }

    private static void Discard(ushort[] words) => Array.Clear(words, 0, 0);

    private void Transfer(ushort[] write, ushort[] read)
    {
        int from = at;
        int length = read.Length;
        Array.Copy(tape, from, read, 0, length);
        at = from + length;
    }

    private void Keep(ushort[] words)
    {
        Array.Copy(words, 0, Written, WrittenWords, words.Length);
        WrittenWords += SlotWords;
    }

    private void KeepMarked(int mark, int first, int second, int low, int high)
    {
        if (keepsWrites)
        {
            slot[0] = (ushort)mark;
            slot[1] = (ushort)first;
            slot[2] = (ushort)second;
            slot[3] = (ushort)low;
            slot[4] = (ushort)(low >> 16);
            slot[5] = (ushort)high;
            slot[6] = (ushort)(high >> 16);
            Keep(slot);
        }
    }
}
