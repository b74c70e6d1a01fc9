namespace DcrCbf.Dynamics.Symbolic;

/// <summary>
/// A symbolic value: a constant, or a signed operation on other terms. The operators fold constants and move signs
/// outward, and equal operations are one object, so a formula written for any robot shrinks to what this one needs.
/// </summary>
/// <param name="Factor">The constant's value, or ±1 before an operation.</param>
public readonly record struct Term(double Factor, Operation? Operation = null)
{
    public static implicit operator Term(double constant) => new(constant);

    public static Term operator -(Term a) => a with { Factor = -a.Factor };

    public static Term operator -(Term a, Term b) => a + -b;

    public static Term operator +(Term a, Term b)
    {
        if (a.Operation == b.Operation && (a.Operation is null || a.Factor != b.Factor))
        {
            // What is left when two constants cancel is rounding.
            double sum = a.Factor + b.Factor;
            return Math.Abs(sum) < 1e-12 * Math.Abs(a.Factor) ? 0 : sum;
        }

        return a.Factor == 0 ? b
            : b.Factor == 0 ? a
            : Combine(a, b, Math.Sign(a.Factor) == Math.Sign(b.Factor) ? '+' : '-');
    }

    public static Term operator *(Term a, Term b) =>
        a.Factor == 0 || b.Factor == 0 ? 0
        : (a.Operation is null && b.Operation is null) || a.IsUnit || b.IsUnit
            ? new Term(a.Factor * b.Factor, a.Operation ?? b.Operation)
        : Combine(a, b, '*');

    private bool IsUnit => Operation is null && Math.Abs(Factor) == 1;

    private Term Magnitude => this with { Factor = Math.Abs(Factor) };

    private static Term Combine(Term a, Term b, char symbol)
    {
        if ((a.Operation?.Id ?? -1) > (b.Operation?.Id ?? -1))
        {
            (a, b) = (b, a);
        }

        return new Term(
            Math.Sign(a.Factor) * (symbol == '*' ? Math.Sign(b.Factor) : 1),
            b.Operation!.Graph.Intern(symbol, a.Magnitude, b.Magnitude)
        );
    }
}
