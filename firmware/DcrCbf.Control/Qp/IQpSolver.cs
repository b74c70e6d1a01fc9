namespace DcrCbf.Control.Qp;

/// <summary>
/// Minimises |x − target|² under two-sided bounds on x and on the rows of a symmetric matrix times x.
/// </summary>
internal interface IQpSolver
{
    /// <summary>
    /// Solves one program. On <see cref="FilterStatus.InvalidInput"/> the solution is left as it was.
    /// </summary>
    /// <remarks>The bounds hold those on x, then those on the rows. An actuator's may not cross.</remarks>
    FilterStatus Solve(float[] matrix, float[] target, float[] lower, float[] upper, float[] solution);

    /// <summary>The iterations that the last solve took.</summary>
    int Iterations();
}
