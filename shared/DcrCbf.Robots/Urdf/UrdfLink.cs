using DcrCbf.Dynamics;
using DcrCbf.IO;

namespace DcrCbf.Robots.Urdf;

/// <param name="Body">In the link's frame.</param>
/// <param name="CentralTensor">About the centre of mass, as the file gives it.</param>
internal sealed record UrdfLink(string Name, Inertia Body, Matrix3 CentralTensor, SourceLocation Location);
