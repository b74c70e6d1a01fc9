using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Tuning;
using DcrCbf.Tuning.Loops;
using DcrCbf.Tuning.Surveying;

namespace DcrCbf.Verification.Checks;

/// <summary>
/// Whether the loops are stable, the actuators can brake, and the margins cover what the observer misses.
/// </summary>
public sealed class ControlCheck(Scenario scenario)
{
    /// <summary>
    /// Gravity and the disturbance may take this share of the effort; the coupling then fits its budget.
    /// </summary>
    private const double StaticShare = 0.85;

    /// <summary>No margin above this share of the range is advised.</summary>
    internal const double RoomyShare = 0.4;

    private readonly ScenarioFile file = scenario.File;
    private readonly TorqueTuning tuning = scenario.TorqueTuning;
    private readonly Candidate chosen = scenario.TorqueTuning.Chosen;
    private readonly BrakingPlan torques = scenario.TorqueTuning.Chosen.Plan.Torques;

    public IEnumerable<Finding> Findings()
    {
        IEnumerable<double> poles = chosen.Loops.Select(loop => loop.Gains.Pole);
        double radius = chosen.Loops.Max(loop => loop.SpectralRadius());
        double brakingShare = torques.Utilisation(chosen.Plan.Braking);
        return
        [
            new("observer", Outcome.Pass, Basis.Proven, $"Its poles lie at {poles.Show(2)}, inside the unit circle."),
            .. Finding.Of(
                "loop",
                Basis.Sampled,
                $"Stable with the observer, latency, lag and wrong inertias; the spectral radius is {radius.Show()}.",
                PerJoint.Of(Stability)
            ),
            .. new RobustnessCheck(scenario).Findings(),
            .. Finding.Of(
                "torque",
                Basis.Sampled,
                $"Left after gravity, disturbance and coupling: {torques.LeftForBraking.Show()}.",
                PerJoint.Of(Torque)
            ),
            .. Finding.Of(
                "braking",
                Basis.Sampled,
                $"All joints braking at once take {brakingShare:P0} of what is left.",
                [Braking(brakingShare)]
            ),
            .. Finding.Of("margin", Basis.Simulated, "Each is at least what its joint needs.", PerJoint.Of(Margin)),
            .. Finding.Of("speed", Basis.Proven, SpeedShares(), PerJoint.Of(Speed)),
        ];
    }

    private string SpeedShares()
    {
        double[] percent = PerJoint.Of(i => 100 * tuning.Settings.Joints[i].SpeedLimit / file.Limits.Velocity[i]);
        bool slowed = chosen.Plan.Pace.SpeedShare < 1 && file.Controller.Speed is null;
        string reason = slowed
            ? " Any faster, a small error in the model throws a light joint. State the rotors, if there are any, "
                + "or narrow envelope.payload and mass_error."
            : "";
        return $"The speed barriers lie at {percent.Show()} % of the speed limits.{reason}";
    }

    private string? Stability(int i) =>
        chosen.Stable[i]
            ? null
            : $"The loop of {file.QuotedName(i)} is unstable at this period and latency. {StabilityRemedy(i)}";

    private string StabilityRemedy(int i)
    {
        var ladder = new GainLadder(file, tuning.Basis, i, chosen: null);
        JointLoop derived = ladder[ladder.Forgiving];
        if (!derived.IsStable)
        {
            return "No gains are stable over this envelope. Put the usual load into the robot file, "
                + $"and set envelope.payload = 0, envelope.mass_error = 0.03 and run.latency = {file.Period.Show()}.";
        }

        Gains gains = derived.Gains;
        return $"Under [controller], remove its gains or set lambda1 = {gains.Lambda1.Show()}, "
            + $"lambda2 = {gains.Lambda2.Show()}, kp = {gains.Kp.Show()}, kd = {gains.Kd.Show()} "
            + $"and observer_pole = {gains.Pole.Show()}.";
    }

    private string? Torque(int i)
    {
        double left = torques.LeftForBraking[i];
        if (left >= BrakingPlan.LeastShare * file.Limits.Effort[i])
        {
            return null;
        }

        string unit = file.Arm.Joints[i].TorqueUnit();
        return $"{file.QuotedName(i)} has {left.Show()} {unit} left to brake with. {TorqueRemedy(i)}";
    }

    private string TorqueRemedy(int i)
    {
        double allowed = StaticShare * file.Limits.Effort[i];
        double staticLoad = file.Limits.Effort[i] - torques.Spare[i];
        if (staticLoad <= allowed)
        {
            double budget = 0.3 * torques.Spare[i];
            return $"Set its controller.coupling_budget = {Finding.AtMost(budget)}, or remove that key.";
        }

        double gravity = staticLoad - file.Envelope.Disturbance.Total(i);
        string alternative =
            gravity < allowed
                ? $", or envelope.disturbance and disturbance_step that add up to {Finding.AtMost(allowed - gravity)}"
                : "";
        return $"It needs robot.effort = {Finding.AtLeast(staticLoad / StaticShare)}{alternative}.";
    }

    private string? Braking(double share)
    {
        if (share <= 1)
        {
            return null;
        }

        IEnumerable<double> feasible = chosen.Plan.Braking.Select(value => 0.9 * value / share);
        return $"Braking all joints at once takes {share:P0} of the torque that is left. "
            + $"Remove controller.braking, or set it to {feasible.Show()}.";
    }

    private string? Margin(int i)
    {
        double needed = chosen.NeededMargin[i];
        double margin = tuning.Settings.Joints[i].Margin;
        if (margin >= needed)
        {
            return null;
        }

        if (!chosen.Stable[i])
        {
            return $"No margin can be given for {file.QuotedName(i)} until its loop is stable.";
        }

        return $"{file.QuotedName(i)} needs a margin of {needed.Show()} {file.Arm.Joints[i].PositionUnit()} "
            + $"even with its fastest gains, and has {margin.Show()}. {MarginRemedy(i)}";
    }

    private string MarginRemedy(int i)
    {
        double needed = chosen.NeededMargin[i];
        if (needed < RoomyShare * file.Limits.Range(i))
        {
            return $"Set its controller.margin = {Finding.AtLeast(needed)} or more.";
        }

        double share = tuning.Settings.Joints[i].Margin / needed;
        return "That is too much of its range. Scale envelope.disturbance, disturbance_step, payload, mass_error "
            + $"and the noise by {Finding.AtMost(share)}, or shorten controller.period.";
    }

    private string? Speed(int i)
    {
        double limit = file.Limits.Velocity[i];
        if (tuning.Settings.Joints[i].SpeedLimit <= 1.0001 * limit)
        {
            return null;
        }

        return $"{file.QuotedName(i)} may run faster than the braking was planned for. "
            + $"Set its controller.speed = {limit.Show(6)} or less.";
    }
}
