using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Tuning;

namespace DcrCbf.Verification.Checks;

/// <summary>Whether the loops are stable, the actuators can brake, and the margins cover what the observer misses.</summary>
public sealed class ControlCheck(Scenario scenario)
{
    private readonly ScenarioFile file = scenario.File;
    private readonly FilterTuning tuning = scenario.Tuning;

    public IEnumerable<Finding> Findings() =>
        [
            new(
                "observer",
                Outcome.Pass,
                Basis.Proven,
                $"Its poles lie at {tuning.Loops.Select(loop => loop.Gains.Pole).Show(2)}, inside the unit circle."
            ),
            .. Finding.Of(
                "loop",
                Basis.Sampled,
                $"Stable with the observer, latency, lag and wrong inertias; the spectral radius is {tuning.Loops.Max(loop => loop.SpectralRadius()).Show()}.",
                PerJoint.Of(Stability)
            ),
            .. Finding.Of(
                "torque",
                Basis.Sampled,
                $"Left after gravity, disturbance and coupling: {tuning.Plan.LeftForBraking.Show()}.",
                PerJoint.Of(Torque)
            ),
            .. Finding.Of(
                "braking",
                Basis.Sampled,
                $"All joints braking at once take {tuning.Plan.Utilisation(tuning.Braking):P0} of what is left.",
                [Braking()]
            ),
            .. Finding.Of("margin", Basis.Sampled, "Each is at least what its joint needs.", PerJoint.Of(Margin)),
            .. Finding.Of("speed", Basis.Proven, "The speed barriers lie within the speed limits.", PerJoint.Of(Speed)),
        ];

    private string Name(int joint) => $"'{file.Arm.Joints[joint].Name}'";

    private string? Stability(int i)
    {
        if (tuning.Stable[i])
        {
            return null;
        }

        JointLoop derived = JointLoop.Tune(file, tuning.Exposures[i], tuning.Braking[i], gains => gains);
        (double lambda1, double lambda2, double kp, double kd, double pole) = derived.Gains;
        return $"The loop of {Name(i)} is unstable at this period and latency. "
            + (
                derived.SpectralRadius() < 1
                    ? $"Under [controller], remove its gains or set lambda1 = {lambda1.Show()}, lambda2 = {lambda2.Show()}, kp = {kp.Show()}, kd = {kd.Show()} and observer_pole = {pole.Show()}."
                    : $"No gains are stable over this envelope. Put the usual load into the robot file, and set envelope.payload = 0, envelope.mass_error = 0.03 and run.latency = {file.Period.Show()}."
            );
    }

    private string? Torque(int i)
    {
        (double effort, double left) = (file.Limits.Effort[i], tuning.Plan.LeftForBraking[i]);
        if (left >= BrakingPlan.LeastShare * effort)
        {
            return null;
        }

        // Gravity and the disturbance may take this share; the coupling then fits its budget.
        const double Static = 0.85;
        double load = effort - tuning.Plan.Spare[i],
            gravity = load - file.Envelope.Disturbance.Total(i);
        return $"{Name(i)} has {left.Show()} {file.Arm.Joints[i].TorqueUnit()} left to brake with. "
            + (
                load <= Static * effort
                    ? $"Set its controller.coupling_budget = {Finding.AtMost(0.3 * tuning.Plan.Spare[i])}, or remove that key."
                    : $"It needs robot.effort = {Finding.AtLeast(load / Static)}"
                        + (
                            gravity < Static * effort
                                ? $", or envelope.disturbance and disturbance_step that add up to {Finding.AtMost(Static * effort - gravity)}."
                                : "."
                        )
            );
    }

    private string? Braking() =>
        tuning.Plan.Utilisation(tuning.Braking) is var share && share <= 1
            ? null
            : $"Braking all joints at once takes {share:P0} of the torque that is left. Remove controller.braking, or set it to {tuning.Braking.Select(value => 0.9 * value / share).Show()}.";

    private string? Margin(int i)
    {
        (double needed, double margin, string unit) = (
            tuning.NeededMargin[i],
            tuning.Settings.Joints[i].Margin,
            file.Arm.Joints[i].PositionUnit()
        );
        if (margin >= needed)
        {
            return null;
        }

        return !tuning.Stable[i]
            ? $"No margin can be given for {Name(i)} until its loop is stable."
            : $"{Name(i)} can stray {needed.Show()} {unit} past its boundary, and its margin is {margin.Show()}. "
                + (
                    needed < 0.49 * file.Limits.Range(i)
                        ? $"Set its controller.margin = {Finding.AtLeast(needed)} or more."
                        : $"That is its whole range. Scale envelope.disturbance, disturbance_step, payload, mass_error and the noise by {Finding.AtMost(margin / needed)}, or shorten controller.period."
                );
    }

    private string? Speed(int i) =>
        tuning.Settings.Joints[i].SpeedLimit <= 1.0001 * file.Limits.Velocity[i]
            ? null
            : $"{Name(i)} may run faster than the braking was planned for. Set its controller.speed = {file.Limits.Velocity[i].Show(6)} or less.";
}
