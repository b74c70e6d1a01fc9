using DcrCbf.Dynamics;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Scenarios.Walls;
using MathNet.Numerics.LinearAlgebra;

namespace DcrCbf.Tests.Walls;

/// <summary>An operator who works the levers so that the last guard should move in a straight line.</summary>
internal sealed class TipJoystick(ScenarioFile scenario, Vector3 velocity) : Reference
{
    private readonly Guard tip = scenario.Site.Guards[^1];

    /// <summary>What the operator looks at.</summary>
    public Plant Plant { get; set; }

    public override (double Value, double Rate, double Acceleration) At(int joint, double time)
    {
        ChainPose chain = new ChainPose(scenario.Segments).MoveTo(Plant.Position);
        Vector3 place = chain.Place(tip.Joint, tip.Centre);
        double[] limit = scenario.Limits.Velocity;
        Matrix<double> jacobian = Matrix<double>.Build.Dense(3, PerJoint.Count, (axis, i) =>
            limit[i] * chain.Jacobian(i, place)[axis]
        );
        Vector<double> shares = jacobian.PseudoInverse() * Vector<double>.Build.Dense(3, axis => velocity[axis]);
        return (limit[joint] * shares[joint], 0, 0);
    }
}
