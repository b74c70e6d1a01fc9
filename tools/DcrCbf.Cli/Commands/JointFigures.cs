using DcrCbf.Cli.Output;
using DcrCbf.Control;
using DcrCbf.IO;
using DcrCbf.Simulation;
using DcrCbf.Tuning;
using DcrCbf.Tuning.Loops;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Cli.Commands;

/// <summary>
/// What check says of one joint. The properties are keys of its JSON result; those of the torque law are null where the
/// drives take a speed.
/// </summary>
internal sealed record JointFigures(
    string Name,
    double Margin,
    double NeededMargin,
    double? TheoremMargin,
    double? EstimateError,
    double SpareTorque,
    double Braking,
    double Speed,
    double? CoveredSpeed,
    Gains? Gains,
    double? Acceleration,
    double? DelayMargin,
    double Lambda1
)
{
    public static JointFigures Of(Scenario scenario, SafetyCheck check, int i)
    {
        FilterTuning tuning = scenario.Tuning;
        JointSettings settings = tuning.Settings.Joints[i];
        Candidate? torques = (tuning as TorqueTuning)?.Chosen;
        return new JointFigures(
            Name: scenario.Arm.Joints[i].Name,
            Margin: AsWritten(settings.Margin),
            NeededMargin: tuning.NeededMargin[i],
            TheoremMargin: check.Theorem?.Margin[i],
            EstimateError: check.Theorem?.EstimateError[i],
            SpareTorque: tuning.SpareTorque[i],
            Braking: torques?.Plan.Braking[i] ?? AsWritten(settings.Braking),
            Speed: AsWritten(settings.SpeedLimit),
            CoveredSpeed: check.Handover?.CoveredSpeed[i],
            Gains: torques?.Loops[i].Gains,
            Acceleration: torques?.Plan.Acceleration[i],
            DelayMargin: torques?.Loops[i].DelayMargin,
            Lambda1: AsWritten(settings.Lambda1)
        );
    }

    public static void Show(Terminal terminal, JointFigures[] joints, TheoremBound? theorem)
    {
        string[] headings = [.. joints[0].Columns().Select(column => column.Heading)];
        var table = new TextTable(["Joint", .. headings]);
        foreach (JointFigures joint in joints)
        {
            table.Add([joint.Name, .. joint.Columns().Select(column => column.Value!.Value.Show())]);
        }

        terminal.Table(table);
        string[] units = [.. joints[0].Columns().Select(column => column.Unit)];
        terminal.Line($"In {string.Join(", ", units[..^1])} and {units[^1]}; for a sliding joint, with m and N.");
        if (theorem is null)
        {
            terminal.Line("'Needed' is what a rehearsal of hard moves shows, and at least the actuator's give.");
        }
        else
        {
            terminal.Line(
                $"The paper's theorem, sampled: c_h = {theorem.Ch.Show()} and ē = {theorem.ErrorBound.Show()} "
                    + $"ask for margins of {theorem.Margin.Show()}."
            );
            terminal.Line(
                "'Needed' is that bound joint by joint, plus noise and what a rehearsal of hard moves shows. It decides."
            );
        }

        terminal.Line();
    }

    /// <summary>Widens 0.03f to 0.03, and not to 0.029999999.</summary>
    private static double AsWritten(float value) => (double)(decimal)value;

    private IEnumerable<(string Heading, string Unit, double? Value)> Columns()
    {
        (string, string, double? Value)[] all =
        [
            ("Margin", "rad", Margin),
            ("Needed", "rad", NeededMargin),
            ("Error of d̂", "N·m", EstimateError),
            ("Spare torque", "N·m", SpareTorque),
            ("Braking", "rad/s²", Braking),
            ("Speed", "rad/s", Speed),
            ("λ₁", "1/s", Lambda1),
            ("λ₂", "1/s", Gains?.Lambda2),
        ];
        return all.Where(column => column.Value is not null);
    }
}
