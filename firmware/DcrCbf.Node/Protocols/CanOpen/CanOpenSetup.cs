using DcrCbf.Node.Settings;
using static DcrCbf.Node.Protocols.CanOpen.CiA;

namespace DcrCbf.Node.Protocols.CanOpen;

/// <summary>The expedited SDO transfers that prepare one CiA 402 drive, as their frames carry them.</summary>
internal sealed class CanOpenSetup
{
    public readonly int Count;

    private readonly int required;
    private readonly int[] heads;
    private readonly int[] values;

    public CanOpenSetup(CanOpenSettings settings)
    {
        Count = settings.Setup.Length;
        required = settings.RequiredSteps;
        heads = new int[Count];
        values = new int[Count];
        for (int i = 0; i < Count; i++)
        {
            SdoStep step = settings.Setup[i];
            heads[i] = step.Command | (step.Index << 8) | (step.SubIndex << 24);
            values[i] = step.Value;
        }
    }

    /// <summary>The first four bytes of a request: its command, index and subindex.</summary>
    public int Head(int step) => heads[step];

    /// <summary>The last four bytes of a request.</summary>
    public int Data(int step) => IsUpload(step) ? 0 : values[step];

    /// <summary>Whether a response is about this step's object.</summary>
    public bool IsAnswer(int step, int head) => head >> 8 == heads[step] >> 8;

    /// <summary>Whether the set-up may go on after this answer.</summary>
    public bool Accepts(int step, int head, int value) => step >= required || IsSuccess(step, head, value);

    /// <summary>
    /// Whether it confirms a download, or uploads the expected value. Bit 0, the stated size, is optional there.
    /// </summary>
    private bool IsSuccess(int step, int head, int value)
    {
        int command = head & 0xFF;
        return IsUpload(step) ? (command | 1) == Uploaded4 && value == values[step] : command == Downloaded;
    }

    private bool IsUpload(int step) => (heads[step] & 0xFF) == Upload;
}
