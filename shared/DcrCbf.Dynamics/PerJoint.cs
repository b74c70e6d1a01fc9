namespace DcrCbf.Dynamics;

/// <summary>Arrays with one value for each of the four joints.</summary>
public static class PerJoint
{
    public static readonly int[] Indices = [0, 1, 2, 3];

    public static T[] Of<T>(Func<int, T> value) => [value(0), value(1), value(2), value(3)];

    public static double[] All(double value) => [value, value, value, value];

    public static double[] Widen(this float[] values) => Array.ConvertAll(values, value => (double)value);

    public static float[] Narrow(this double[] values) => Array.ConvertAll(values, value => (float)value);
}
