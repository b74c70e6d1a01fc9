namespace DcrCbf.Dynamics.Symbolic;

/// <summary>A symbolic vector.</summary>
public readonly record struct TermVector(Term X, Term Y, Term Z)
{
    public Term this[int index] =>
        index switch
        {
            0 => X,
            1 => Y,
            _ => Z,
        };

    public static TermVector operator +(TermVector a, TermVector b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static TermVector operator *(Term k, TermVector a) => new(k * a.X, k * a.Y, k * a.Z);

    /// <summary>A constant vector. Entries that are rounding beside the scale, such as cos(π/2), become zero.</summary>
    public static TermVector Of(Vector3 vector, double scale) => From(index => Snap(vector[index], scale));

    public static TermVector From(Func<int, Term> entry) => new(entry(0), entry(1), entry(2));

    /// <summary>A symmetric matrix, from its entries on and above the diagonal.</summary>
    public static TermVector[] Symmetric(Func<int, int, Term> upper) =>
        [.. Enumerable.Range(0, 3).Select(r => From(c => upper(Math.Min(r, c), Math.Max(r, c))))];

    /// <summary>The matrix with these rows, times this vector.</summary>
    public TermVector Through(TermVector[] rows) => new(rows[0].Dot(this), rows[1].Dot(this), rows[2].Dot(this));

    public Term Dot(TermVector b) => X * b.X + Y * b.Y + Z * b.Z;

    public TermVector Cross(TermVector b) => new(Y * b.Z - Z * b.Y, Z * b.X - X * b.Z, X * b.Y - Y * b.X);

    private static double Snap(double value, double scale)
    {
        if (Math.Abs(value) < 1e-9 * scale)
        {
            return 0;
        }

        bool unit = Math.Abs(Math.Abs(value) - 1) < 1e-12;
        return unit ? Math.Sign(value) : value;
    }
}
