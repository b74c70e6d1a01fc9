using DcrCbf.Files;

namespace DcrCbf.Robots.Urdf;

/// <summary>What a flaw in a joint spoils.</summary>
internal enum JointPart
{
    /// <summary>Where its child is, even while it does not move.</summary>
    Placement,

    /// <summary>How it moves.</summary>
    Motion,

    Limits,

    SoftLimits,
}

/// <summary>It is kept, not thrown, because only the choice of joints shows whether it matters.</summary>
internal sealed record JointFlaw(JointPart Part, InputException Error);
