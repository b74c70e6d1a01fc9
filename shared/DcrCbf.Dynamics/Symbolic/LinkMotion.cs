namespace DcrCbf.Dynamics.Symbolic;

/// <summary>How a link moves while no joint accelerates and without gravity, and what that takes.</summary>
internal sealed class LinkMotion
{
    public static readonly LinkMotion Still = new();

    private readonly TermVector acceleration;
    private readonly TermVector spin;
    private readonly TermVector spinRate;
    private readonly TermVector squares;
    private readonly TermVector[] map = new TermVector[3];

    // The links that share a frame turn about one axis, so their speeds are added up before they are used.
    private readonly TermVector outerSpin;
    private readonly TermVector outerRate;
    private readonly TermVector turning;

    public LinkMotion(LinkMotion parent, SymbolicLink link)
    {
        acceleration = link.ToChild(parent.acceleration + link.Offset.Through(parent.map));
        outerSpin = link.SharesFrame ? parent.outerSpin : link.ToChild(parent.spin);
        outerRate = link.SharesFrame ? parent.outerRate : link.ToChild(parent.spinRate);
        turning = link.SharesFrame ? parent.turning : default;

        TermVector own = link.Speed * link.Axis;
        turning += link.Slides ? default : own;
        spin = outerSpin + turning;
        spinRate = outerRate + outerSpin.Cross(turning);
        acceleration += link.Slides ? spin.Cross(own + own) : default;

        squares = new TermVector(spin.X * spin.X, spin.Y * spin.Y, spin.Z * spin.Z);
        map = AccelerationMap(spin, spinRate, squares);
    }

    private LinkMotion() { }

    /// <summary>The force and the torque that the link's own mass needs.</summary>
    public (TermVector Force, TermVector Torque) LoadOf(SymbolicLink link)
    {
        TermVector force = link.Mass * acceleration + link.Moment.Through(map);
        TermVector torque = EulerTorque(map, squares, link.SecondMoments) + link.Moment.Cross(acceleration);
        return (force, torque);
    }

    /// <summary>U = [α]× + [ω]×², which maps a point of a turning body to its acceleration.</summary>
    private static TermVector[] AccelerationMap(TermVector spin, TermVector spinRate, TermVector squares)
    {
        Term xy = spin.X * spin.Y;
        Term xz = spin.X * spin.Z;
        Term yz = spin.Y * spin.Z;
        return
        [
            new(-(squares.Y + squares.Z), xy - spinRate.Z, xz + spinRate.Y),
            new(xy + spinRate.Z, -(squares.X + squares.Z), yz - spinRate.X),
            new(xz - spinRate.Y, yz + spinRate.X, -(squares.X + squares.Y)),
        ];
    }

    /// <summary>
    /// I·α + ω × I·ω is the skew part of U·J, where J is the tensor of second moments. Its two diagonal entries meet
    /// the same entry of J, and their difference is that of two squares.
    /// </summary>
    private static TermVector EulerTorque(TermVector[] map, TermVector squares, TermVector[] second)
    {
        return TermVector.From(k => Skew(k, (k + 1) % 3, (k + 2) % 3));

        Term Skew(int a, int b, int c) =>
            (squares[c] - squares[b]) * second[b][c]
            + map[c][a] * second[b][a]
            + map[c][b] * second[b][b]
            - map[b][a] * second[c][a]
            - map[b][c] * second[c][c];
    }
}
