namespace DcrCbf.Dynamics;

/// <summary>Arrays with one value for each joint.</summary>
public static class PerJoint
{
    public const int Count = 4;

    /// <summary>The index of the joint that carries the tool.</summary>
    public const int Last = Count - 1;

    public static readonly int[] Indices = [.. Enumerable.Range(0, Count)];

    /// <summary>Asks for the values in order, from the base outward.</summary>
    public static T[] Of<T>(Func<int, T> value)
    {
        var values = new T[Count];
        for (int joint = 0; joint < Count; joint++)
        {
            values[joint] = value(joint);
        }

        return values;
    }

    public static double[] All(double value) => Of(_ => value);

    public static double[] Zeros() => new double[Count];

    public static double[] Widen(this float[] values) => Array.ConvertAll(values, value => (double)value);

    public static float[] Narrow(this double[] values) => Array.ConvertAll(values, value => (float)value);
}
