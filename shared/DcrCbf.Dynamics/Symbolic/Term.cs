namespace DcrCbf.Dynamics.Symbolic;

/// <summary>
/// A symbolic value: a constant, or a signed operation on other terms. The operators fold constants and move signs
/// outward, and equal operations are one object, so a formula written for any robot shrinks to what this one needs.
/// </summary>
/// <param name="Factor">The constant's value, or ±1 before an operation.</param>
public readonly record struct Term(double Factor, Operation? Operation = null)
{
    private bool IsConstant => Operation is null;

    private bool IsUnit => IsConstant && Math.Abs(Factor) == 1;

    private int Sign => Math.Sign(Factor);

    private Term Magnitude => this with { Factor = Math.Abs(Factor) };

    /// <summary>Operands are put in this order, so that a + b and b + a are one operation.</summary>
    private int Rank => Operation?.Id ?? -1;

    public static implicit operator Term(double constant) => new(constant);

    public static Term operator -(Term a) => a with { Factor = -a.Factor };

    public static Term operator -(Term a, Term b) => a + -b;

    public static Term operator +(Term a, Term b)
    {
        bool opposite = a.Operation == b.Operation && a.Factor != b.Factor;
        if ((a.IsConstant && b.IsConstant) || opposite)
        {
            // What is left when two constants cancel is rounding.
            double sum = a.Factor + b.Factor;
            return Math.Abs(sum) < 1e-12 * Math.Abs(a.Factor) ? 0 : sum;
        }

        if (a.Factor == 0)
        {
            return b;
        }

        if (b.Factor == 0)
        {
            return a;
        }

        return Combine(a, b, a.Sign == b.Sign ? '+' : '-');
    }

    public static Term operator *(Term a, Term b)
    {
        if (a.Factor == 0 || b.Factor == 0)
        {
            return 0;
        }

        bool folds = (a.IsConstant && b.IsConstant) || a.IsUnit || b.IsUnit;
        return folds ? new Term(a.Factor * b.Factor, a.Operation ?? b.Operation) : Combine(a, b, '*');
    }

    private static Term Combine(Term a, Term b, char symbol)
    {
        (Term first, Term second) = a.Rank > b.Rank ? (b, a) : (a, b);
        int sign = symbol == '*' ? first.Sign * second.Sign : first.Sign;
        return new Term(sign, second.Operation!.Graph.Intern(symbol, first.Magnitude, second.Magnitude));
    }
}
