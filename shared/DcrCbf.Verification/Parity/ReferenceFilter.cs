using DcrCbf.Control;
using DcrCbf.Dynamics;
using static DcrCbf.Verification.Parity.StageComparisons;

namespace DcrCbf.Verification.Parity;

/// <summary>The reference controller for speed commands, in the place of the library's filter.</summary>
internal sealed class ReferenceFilter(IReadOnlyList<Segment> segments, FilterSettings settings) : SafetyFilter
{
    private ReferenceController? controller;

    public override bool Reset(float[] position)
    {
        controller = ReferenceController.Create(segments, settings, Widen(position));
        return true;
    }

    public override FilterStatus Track(
        float[] position,
        float[] velocity,
        float[] targetPosition,
        float[] targetVelocity,
        float[] targetAcceleration
    )
    {
        Vec command = controller!.Step(
            new StepInput(
                Widen(position),
                Widen(velocity),
                Widen(targetPosition),
                Widen(targetVelocity),
                Widen(targetAcceleration)
            )
            {
                Jog = targetPosition.SequenceEqual(position) ? Widen(targetVelocity) : null,
            }
        );
        command.Select(speed => (float)speed).ToArray().CopyTo(Command, 0);
        return FilterStatus.Optimal;
    }

    public override FilterStatus Filter(float[] position, float[] velocity, float[] desiredTorque) =>
        throw new InvalidOperationException(PlainFilter.NoTorque);

    /// <summary>A double counts whole turns well enough.</summary>
    public override void Rebase(int joint, float shift) => throw new NotSupportedException();
}
