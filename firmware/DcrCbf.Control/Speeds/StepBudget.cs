using DcrCbf.Control.Numerics;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Speeds;

/// <summary>
/// The speed barrier. A step in any joint's command makes the whole arm ring, which adds to every joint's speed. Among
/// slow commands every step passes. Otherwise one passes while the highest speed and the ringing stay below a peak, and
/// the rest of it is spread over time. Speeds and steps are shares of the speed limits.
/// </summary>
internal sealed class StepBudget
{
    /// <summary>A step from rest ends at the fastest slow command, which must count as slow however it was rounded.</summary>
    private const float Rounding = 1.001f;

    private readonly float[] limit = Vector.Create();
    private readonly float[] perLimit = Vector.Create();

    /// <summary>The fastest of the slow commands. The peak is twice that.</summary>
    private readonly float slow = Scalar.Unbounded;

    /// <summary>What a command may always change by in a cycle.</summary>
    private readonly float ramp = Scalar.Unbounded;

    /// <summary>The ringing's time constant is half the time of a ramp to full speed.</summary>
    private readonly float ringingKept;

    private float ringing;

    public StepBudget(FilterSettings settings)
    {
        for (int i = 0; i < JointCount; i++)
        {
            JointSettings joint = settings.Joints[i];
            limit[i] = joint.SpeedLimit;
            perLimit[i] = 1f / joint.SpeedLimit;
            slow = Scalar.Min(joint.SpeedStep * perLimit[i], slow);
            ramp = Scalar.Min(settings.Period * joint.AccelerationLimit * perLimit[i], ramp);
        }

        ringingKept = 1f / (1f + 2f * ramp);
    }

    public void Restart() => ringing = 0f;

    /// <summary>Moves the commands toward the wanted ones, as far as they may go in this cycle.</summary>
    public void Spend(float[] wanted, float[] command)
    {
        float wantedStep = LargestChange(command, wanted);
        ringing *= ringingKept;
        float step = wantedStep <= ramp ? wantedStep : Scalar.Min(AllowedStep(wanted, command), wantedStep);
        ringing += step;
        for (int i = 0; i < JointCount; i++)
        {
            command[i] = step == wantedStep ? wanted[i] : Toward(wanted[i], command[i], step * limit[i]);
        }
    }

    private static float Toward(float wanted, float command, float step) =>
        Scalar.Clamp(wanted, command - step, command + step);

    /// <summary>The new speeds are at most the wanted ones, and at most the present ones plus the step.</summary>
    private float AllowedStep(float[] wanted, float[] command)
    {
        float highestWanted = Vector.LargestShare(wanted, perLimit);
        float highestNow = Vector.LargestShare(command, perLimit);
        if (Scalar.Max(highestWanted, highestNow) <= Rounding * slow)
        {
            return Scalar.Unbounded;
        }

        float room = 2f * slow - ringing;
        return Scalar.Max(Scalar.Max(room - highestWanted, 0.5f * (room - highestNow)), ramp);
    }

    private float LargestChange(float[] from, float[] to)
    {
        float largest = 0f;
        for (int i = 0; i < JointCount; i++)
        {
            largest = Scalar.Max(Scalar.Abs(to[i] - from[i]) * perLimit[i], largest);
        }

        return largest;
    }
}
