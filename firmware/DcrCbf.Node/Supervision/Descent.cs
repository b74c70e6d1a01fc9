using DcrCbf.Control;
using DcrCbf.Node.Settings;

namespace DcrCbf.Node.Supervision;

/// <summary>One joint's way down: it yields to its load, slowly, until something else carries that.</summary>
internal sealed class Descent
{
    /// <summary>A joint is down once it takes over a second for what the lowering speed covers in this many.</summary>
    private const float RestSeconds = 0.05f;

    private readonly AxisSettings axis;
    private readonly int cyclesPerSecond;
    private float mark;
    private int cyclesAtMark;

    public Descent(AxisSettings axis, int cyclesPerSecond)
    {
        this.axis = axis;
        this.cyclesPerSecond = cyclesPerSecond;
    }

    public bool IsDown => cyclesAtMark >= cyclesPerSecond;

    public void Restart(float position)
    {
        mark = position;
        cyclesAtMark = 0;
    }

    /// <summary>Returns the velocity to ask for.</summary>
    public float Step(float position, float load)
    {
        cyclesAtMark++;
        if (Scalar.Exceeds(position - mark, RestSeconds * axis.LoweringSpeed))
        {
            Restart(position);
        }

        return Scalar.Saturate(-load / axis.LoweringDamping, axis.LoweringSpeed);
    }
}
