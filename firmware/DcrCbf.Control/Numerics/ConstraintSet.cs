namespace DcrCbf.Control;

/// <summary>
/// The eight two-sided constraints of a safety program: 0 to 3 bound the variables and 4 to 7 the rows of a symmetric
/// matrix. One group is the barriers, which may yield; the other is the actuators, which may not.
/// Constraint i has the lower side 2·i + 2 and the upper side 2·i + 3, which leaves 0 for none.
/// </summary>
internal static class ConstraintSet
{
    public const int None = 0, FirstRowSide = 10;

    /// <summary>Stands for no bound. Finite, so that it survives scaling and sums.</summary>
    public const float Unbounded = 1e20f;

    /// <summary>
    /// A barrier's bounds once the solution has passed through one of its sides. Outside them the penalty pulls with a
    /// constant force, so the side becomes the opposite bound of the region there, and passing it again leads back.
    /// </summary>
    public static void Yield(int side, bool outside, float givenLower, float givenUpper, out float lower, out float upper)
    {
        float least = givenLower < givenUpper ? givenLower : givenUpper, most = givenLower < givenUpper ? givenUpper : givenLower;
        bool upward = (side & 1) != 0;
        lower = !outside ? least : upward ? most : -Unbounded;
        upper = !outside ? most : upward ? Unbounded : least;
    }
}
