namespace DcrCbf.Dynamics;

/// <summary>
/// Solves with a 4×4 mass matrix by L·D·Lᵀ. A library would allocate, a million times a simulated minute.
/// </summary>
public readonly struct MassSolver
{
    // L below its unit diagonal.
    private readonly double l10;
    private readonly double l20;
    private readonly double l30;
    private readonly double l21;
    private readonly double l31;
    private readonly double l32;

    // D.
    private readonly double d0;
    private readonly double d1;
    private readonly double d2;
    private readonly double d3;

    public MassSolver(double[] mass)
    {
        ReadOnlySpan<double> row0 = mass.Row(0);
        d0 = row0[0];
        l10 = row0[1] / d0;
        l20 = row0[2] / d0;
        l30 = row0[3] / d0;

        ReadOnlySpan<double> row1 = mass.Row(1);
        d1 = row1[1] - l10 * row0[1];
        l21 = (row1[2] - l20 * row0[1]) / d1;
        l31 = (row1[3] - l30 * row0[1]) / d1;

        ReadOnlySpan<double> row2 = mass.Row(2);
        d2 = row2[2] - l20 * row0[2] - l21 * l21 * d1;
        l32 = (row2[3] - l30 * row0[2] - l31 * l21 * d1) / d2;

        d3 = mass.Diagonal(3) - l30 * row0[3] - l31 * l31 * d1 - l32 * l32 * d2;
    }

    /// <summary>The inertia that a joint has left when the joints before it move freely.</summary>
    public double Pivot(int joint) =>
        joint switch
        {
            0 => d0,
            1 => d1,
            2 => d2,
            _ => d3,
        };

    /// <summary>Replaces x by M⁻¹·x.</summary>
    public void Solve(Span<double> x)
    {
        // L·y = x
        double y0 = x[0];
        double y1 = x[1] - l10 * y0;
        double y2 = x[2] - l20 * y0 - l21 * y1;
        double y3 = x[3] - l30 * y0 - l31 * y1 - l32 * y2;

        // Lᵀ·x = D⁻¹·y
        x[3] = y3 / d3;
        x[2] = y2 / d2 - l32 * x[3];
        x[1] = y1 / d1 - l21 * x[2] - l31 * x[3];
        x[0] = y0 / d0 - l10 * x[1] - l20 * x[2] - l30 * x[3];
    }

    /// <summary>Writes M⁻¹ as a <see cref="JointMatrix"/>.</summary>
    public void Invert(Span<double> inverse)
    {
        inverse.Clear();
        for (int i = 0; i < PerJoint.Count; i++)
        {
            Span<double> row = inverse.Slice(JointMatrix.Index(i, 0), PerJoint.Count);
            row[i] = 1;
            Solve(row);
        }
    }
}
