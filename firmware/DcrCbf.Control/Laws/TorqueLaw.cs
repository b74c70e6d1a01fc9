using DcrCbf.Control.Numerics;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Laws;

/// <summary>What both profiles for torque drives have in common.</summary>
internal abstract class TorqueLaw : ControlLaw
{
    protected readonly BarrierMethod Method;
    protected readonly float[] TorqueLimit = Vector.Create();

    /// <summary>The d_max of the robust method.</summary>
    protected readonly float[] DisturbanceBound = Vector.Create();

    private readonly float[] atRest = Vector.Create();

    protected TorqueLaw(FilterSettings settings, IRobotModel model)
        : base(settings, new Dynamics(model))
    {
        Method = settings.Method;
        for (int i = 0; i < JointCount; i++)
        {
            TorqueLimit[i] = settings.Joints[i].TorqueLimit;
            DisturbanceBound[i] = settings.Joints[i].DisturbanceBound;
        }
    }

    public override bool CommandsTorque => true;

    /// <summary>It also leaves the position's M⁻¹ for the restart.</summary>
    protected override bool Hold(float[] position)
    {
        Dynamics.Evaluate(position, atRest);
        if (!Vector.IsUsable(Dynamics.Bias) || !Dynamics.InvertMass())
        {
            return false;
        }

        Vector.Saturate(Dynamics.Bias, TorqueLimit, Command);
        return true;
    }
}
