using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Physics;

/// <summary>
/// Motors in their drives' own speed loops: τ = gain·(v_set − v), plus an integral term that stops growing while the
/// torque is cut to the effort.
/// </summary>
internal sealed class Servos(ScenarioFile scenario, Uncertainty errors) : SpeedActuators(scenario, errors)
{
    private readonly MotorLimits limits = new(scenario);
    private readonly double[] loopGain = PerJoint.Of(i => ActuatorModel.ServoGain(scenario, i));
    private readonly double[] integral = PerJoint.Zeros();
    private readonly DriveInput[] inputs = PerJoint.Of(_ => DriveInput.Off);

    /// <summary>RK4 follows a decay well at over one and a half of its time constants a step.</summary>
    public override double Rate { get; } =
        0.6 * PerJoint.Indices.Max(i => ActuatorModel.ServoGain(scenario, i) / scenario.Poses.LeastInertia[i]);

    public override void Take(int joint, DriveInput input)
    {
        base.Take(joint, input);
        inputs[joint] = input;
        integral[joint] = input.Powered ? integral[joint] : 0;
    }

    public override void Deliver(double elapsed, in Shafts shafts, double[] torque)
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            torque[i] = inputs[i].Powered ? Cut(i, Asked(i, elapsed, shafts), shafts) : 0;
        }
    }

    public override void Advance(double step, in Shafts shafts)
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            double asked = Asked(i, step, shafts);
            double growth = IntegralGrowth(i, step, shafts);
            bool windsUp = Cut(i, asked, shafts) != asked && growth * asked > 0;
            integral[i] += inputs[i].Powered && !windsUp ? growth : 0;
            Setting[i] = SettingAfter(i, step);
        }
    }

    private double Cut(int joint, double torque, in Shafts shafts) =>
        limits.Cut(joint, Math.Clamp(torque, -Effort[joint], Effort[joint]), shafts.Velocity[joint]);

    private double Asked(int joint, double elapsed, in Shafts shafts)
    {
        double speedError = Gain(joint) * SettingAfter(joint, elapsed) - shafts.Velocity[joint];
        if (inputs[joint].Spring is { } spring)
        {
            double stretch = spring.Position - shafts.Start[joint] - shafts.Travel[joint];
            return Math.Sign(Gain(joint)) * spring.Stiffness * stretch + spring.Damping * speedError + spring.Torque;
        }

        return loopGain[joint] * speedError + integral[joint] + IntegralGrowth(joint, elapsed, shafts);
    }

    private double IntegralGrowth(int joint, double elapsed, in Shafts shafts)
    {
        double travelAsked = Gain(joint) * SettingAfter(joint, 0.5 * elapsed) * elapsed;
        return ActuatorModel.ServoCorner * loopGain[joint] * (travelAsked - shafts.Travel[joint]);
    }
}
