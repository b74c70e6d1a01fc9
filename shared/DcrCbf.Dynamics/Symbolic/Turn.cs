namespace DcrCbf.Dynamics.Symbolic;

/// <summary>A symbolic rotation about z.</summary>
internal readonly record struct Turn(Term Sin, Term Cos)
{
    public static readonly Turn None = new(0, 1);

    public Turn Back => new(-Sin, Cos);

    public TermVector Of(TermVector x) => new(Cos * x.X - Sin * x.Y, Sin * x.X + Cos * x.Y, x.Z);

    /// <summary>R·I·Rᵀ, in its double-angle form.</summary>
    public TermVector[] Of(TermVector[] tensor)
    {
        Term difference = tensor[0].X - tensor[1].Y;
        Term product = tensor[0].Y;
        Term sinCos = Sin * Cos;
        Term sinSin = Sin * Sin;
        Term moved = difference * sinSin + (product + product) * sinCos;
        Term xy = difference * sinCos + product - (product + product) * sinSin;
        TermVector last = Of(tensor[2]);
        return [new(tensor[0].X - moved, xy, last.X), new(xy, tensor[1].Y + moved, last.Y), last];
    }
}
