namespace DcrCbf.Dynamics;

/// <summary>Solves with a 4×4 mass matrix by L·D·Lᵀ. A library would allocate, a million times a simulated minute.</summary>
public readonly struct MassSolver
{
    private readonly double l10,
        l20,
        l30,
        l21,
        l31,
        l32,
        d0,
        d1,
        d2,
        d3;

    public MassSolver(ReadOnlySpan<double> m)
    {
        d0 = m[0];
        l10 = m[1] / d0;
        l20 = m[2] / d0;
        l30 = m[3] / d0;
        d1 = m[5] - l10 * m[1];
        l21 = (m[6] - l20 * m[1]) / d1;
        l31 = (m[7] - l30 * m[1]) / d1;
        d2 = m[10] - l20 * m[2] - l21 * l21 * d1;
        l32 = (m[11] - l30 * m[2] - l31 * l21 * d1) / d2;
        d3 = m[15] - l30 * m[3] - l31 * l31 * d1 - l32 * l32 * d2;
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
        double y1 = x[1] - l10 * x[0],
            y2 = x[2] - l20 * x[0] - l21 * y1;
        x[3] = (x[3] - l30 * x[0] - l31 * y1 - l32 * y2) / d3;
        x[2] = y2 / d2 - l32 * x[3];
        x[1] = y1 / d1 - l21 * x[2] - l31 * x[3];
        x[0] = x[0] / d0 - l10 * x[1] - l20 * x[2] - l30 * x[3];
    }

    /// <summary>M⁻¹ by rows.</summary>
    public void Invert(Span<double> inverse)
    {
        inverse.Clear();
        for (int i = 0; i < 4; i++)
        {
            inverse[5 * i] = 1;
            Solve(inverse.Slice(4 * i, 4));
        }
    }
}
