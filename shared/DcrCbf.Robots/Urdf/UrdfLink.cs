using DcrCbf.Dynamics;
using DcrCbf.Files;
using DcrCbf.IO;

namespace DcrCbf.Robots.Urdf;

/// <summary>A flaw is kept, not thrown, because only the choice of joints shows whether it matters.</summary>
/// <param name="Body">In the link's frame.</param>
/// <param name="CentralTensor">About the centre of mass, as the file gives it.</param>
internal sealed record UrdfLink(string Name, Inertia Body, Matrix3 CentralTensor, SourceLocation Location)
{
    /// <summary>Why its mass or centre is unusable. It then has no body.</summary>
    public InputException? MassFlaw { get; init; }

    /// <summary>Why its tensor is unusable. It is then a point mass.</summary>
    public InputException? TensorFlaw { get; init; }

    public IReadOnlyList<UnreadPart> Unread { get; init; } = [];

    public bool IsEmpty => Body == default && MassFlaw is null;
}
