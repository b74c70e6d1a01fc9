namespace DcrCbf.Control;

/// <summary>The nominal dynamics M(q)·a + C(q,v)·v + G(q) = u of a four-joint arm.</summary>
/// <remarks>Units are rad and N·m for a revolute joint, m and N for a prismatic one.</remarks>
public interface IRobotModel
{
    /// <summary>Evaluates the model without allocating.</summary>
    /// <param name="position">q, four values.</param>
    /// <param name="velocity">v, four values.</param>
    /// <param name="mass">Receives the upper triangle of M by rows: 00 01 02 03 11 12 13 22 23 33.</param>
    /// <param name="bias">Receives C·v + G.</param>
    /// <param name="coupling">Receives C·v alone.</param>
    void Evaluate(float[] position, float[] velocity, float[] mass, float[] bias, float[] coupling);
}
