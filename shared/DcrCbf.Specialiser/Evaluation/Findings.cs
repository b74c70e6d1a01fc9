using DcrCbf.Specialiser.Reading;

namespace DcrCbf.Specialiser.Evaluation;

/// <summary>
/// Where the evaluation's hopes have failed. It takes every field for a constant, every array and object for one that
/// can be dissolved, and every loop for one that can be unrolled, and starts again while it learns otherwise.
/// </summary>
internal sealed class Findings
{
    public HashSet<Place> Changing { get; } = [];

    /// <summary>Arrays and objects that the specialised code must really have.</summary>
    public HashSet<Known> Kept { get; } = [];

    public HashSet<IlLoop> KeptLoops { get; } = [];

    public int Count => Changing.Count + Kept.Count + KeptLoops.Count;
}
