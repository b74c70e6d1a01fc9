using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios;
using DcrCbf.Tuning;
using DcrCbf.Tuning.Surveying;

namespace DcrCbf.Verification.Checks;

/// <summary>Whether actuators that take a speed can brake, and the margins and speeds cover how they follow.</summary>
public sealed class SpeedCheck(ScenarioFile file, SpeedTuning tuning)
{
    /// <summary>Gravity and the disturbance should take no more than this share of the effort.</summary>
    private const double StaticShare = 0.85;

    public IEnumerable<Finding> Findings()
    {
        IEnumerable<double> poles = tuning.Plans.Select(plan => plan.ObserverPole);
        double[] percent = PerJoint.Of(i => 100 * tuning.MostSpeed(i));
        return
        [
            new("observer", Outcome.Pass, Basis.Proven, $"Its poles lie at {poles.Show()}, inside the unit circle."),
            .. Finding.Of(
                "torque",
                Basis.Sampled,
                $"Left after gravity and the disturbance: {tuning.SpareTorque.Show()}.",
                PerJoint.Of(Torque)
            ),
            .. Finding.Of("braking", Basis.Sampled, "Each joint has what is planned.", PerJoint.Of(Braking)),
            .. Finding.Of("margin", Basis.Simulated, "Each is at least what its joint needs.", PerJoint.Of(Margin)),
            .. Finding.Of(
                "speed",
                Basis.Simulated,
                $"With the speed error and overrunning loads, speeds stay within {percent.Show()} % of their limits.",
                PerJoint.Of(Speed)
            ),
        ];
    }

    private string? Torque(int i)
    {
        double effort = file.Limits.Effort[i];
        if (tuning.SpareTorque[i] >= BrakingPlan.LeastShare * effort)
        {
            return null;
        }

        return $"{file.QuotedName(i)} has {tuning.SpareTorque[i].Show()} {file.Arm.Joints[i].TorqueUnit()} left to brake "
            + $"with. It needs robot.effort = {Finding.AtLeast((effort - tuning.SpareTorque[i]) / StaticShare)}, or a "
            + "smaller envelope.payload and disturbance.";
    }

    private string? Braking(int i)
    {
        double most = tuning.Plans[i].HardestBraking;
        return tuning.Plans[i].Braking <= most
            ? null
            : $"{file.QuotedName(i)} cannot always brake at more than {most.Show()}. Remove controller.braking.";
    }

    private string? Margin(int i)
    {
        double needed = tuning.NeededMargin[i];
        double margin = tuning.Settings.Joints[i].Margin;
        if ((float)needed <= margin)
        {
            return null;
        }

        string remedy =
            needed < ControlCheck.RoomyShare * file.Limits.Range(i)
                ? $"Set its controller.margin = {Finding.AtLeast(needed)} or more."
                : "That is too much of its range. Remove any gains under [controller], lower controller.speed, or narrow the envelope.";
        return $"{file.QuotedName(i)} needs a margin of {needed.Show()} {file.Arm.Joints[i].PositionUnit()}, "
            + $"and has {margin.Show()}. {remedy}";
    }

    private string? Speed(int i)
    {
        double limit = file.Limits.Velocity[i];
        double speed = tuning.Plans[i].Speed;
        if (speed <= limit && tuning.KeepsSpeed(i))
        {
            return null;
        }

        double reached = (speed + tuning.SpeedExcursion[i]) / limit;
        double slower = Math.Min(0.9 * speed * tuning.MostSpeed(i) / reached, Math.Min(limit, 0.9 * speed));
        string rattle = file.Envelope.Plant.HasLooseGears
            ? " If that does not help, its link rattles in the gears: measure envelope.backlash and stiffness, or raise robot.velocity."
            : "";
        return $"{file.QuotedName(i)} reaches {reached:P0} of its speed limit, which leaves too little in reserve. "
            + $"Set its controller.speed = {Finding.AtMost(slower)} or less.{rattle}";
    }
}
