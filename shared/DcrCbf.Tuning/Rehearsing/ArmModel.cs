using DcrCbf.Control;
using DcrCbf.Dynamics;

namespace DcrCbf.Tuning.Rehearsing;

/// <summary>The filter's model without generated code, which is not to be had until the tuning is done.</summary>
internal sealed class ArmModel(IReadOnlyList<Segment> segments) : IRobotModel
{
    private readonly ArmDynamics dynamics = new(segments);
    private readonly double[] q = PerJoint.Zeros();
    private readonly double[] v = PerJoint.Zeros();
    private readonly double[] rest = PerJoint.Zeros();

    public void Evaluate(float[] position, float[] velocity, float[] mass, float[] bias, float[] coupling)
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            q[i] = position[i];
            v[i] = velocity[i];
        }

        dynamics.Evaluate(q, v);
        int packed = 0;
        for (int row = 0; row < PerJoint.Count; row++)
        {
            bias[row] = (float)dynamics.Bias[row];
            for (int column = row; column < PerJoint.Count; column++, packed++)
            {
                mass[packed] = (float)dynamics.Mass.Entry(row, column);
            }
        }

        dynamics.Evaluate(q, rest);
        for (int i = 0; i < PerJoint.Count; i++)
        {
            coupling[i] = bias[i] - (float)dynamics.Bias[i];
        }
    }
}
