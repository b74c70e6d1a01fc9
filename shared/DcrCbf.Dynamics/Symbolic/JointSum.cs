namespace DcrCbf.Dynamics.Symbolic;

/// <summary>A sum of multiples of the controlled joints' positions.</summary>
internal sealed class JointSum(double[] factors)
{
    public static readonly JointSum Zero = new(PerJoint.Zeros());

    public bool IsZero => factors.All(factor => factor == 0);

    public JointSum Plus(double factor, int joint) => new(PerJoint.Of(i => factors[i] + (i == joint ? factor : 0)));

    /// <summary>As C#.</summary>
    public override string ToString() =>
        string.Concat(PerJoint.Indices.Where(i => factors[i] != 0).Select(Addend)).TrimStart(' ', '+');

    private string Addend(int joint)
    {
        char sign = factors[joint] < 0 ? '-' : '+';
        double size = Math.Abs(factors[joint]);
        string multiple = size == 1 ? "" : $"{StraightLineWriter.Literal((float)size)} * ";
        return $" {sign} {multiple}position[{joint}]";
    }
}
