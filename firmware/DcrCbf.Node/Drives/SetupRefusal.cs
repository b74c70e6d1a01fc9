namespace DcrCbf.Node.Drives;

/// <summary>The first setting that a drive has refused, kept for the host until that drive starts afresh.</summary>
internal sealed class SetupRefusal
{
    private const int NoJoint = -1;

    public int Joint = NoJoint;

    /// <summary>The object's index, with its sub-index in the third byte.</summary>
    public int Address;

    /// <summary>Whether the drive answered with another value than the node needs. If not, it aborted.</summary>
    public bool Differs;

    /// <summary>That value, or the abort code.</summary>
    public int Answer;

    public bool Exists => Joint != NoJoint;

    public void Note(int joint, int address, bool differs, int answer)
    {
        if (!Exists)
        {
            Joint = joint;
            Address = address;
            Differs = differs;
            Answer = answer;
        }
    }

    public void Forget(int joint)
    {
        if (Joint == joint)
        {
            Joint = NoJoint;
        }
    }
}
