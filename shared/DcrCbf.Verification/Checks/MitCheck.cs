using DcrCbf.IO;
using DcrCbf.Node.Protocols.Mit;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Verification.Checks;

/// <summary>What MIT-mode actuators have to be set to. Too narrow a range is refused with the scenario.</summary>
public sealed class MitCheck(ScenarioFile file)
{
    private readonly MitOptions mit = file.Drives.Mit;

    private string Timeout =>
        mit.Dialect == MitDialect.Damiao
            ? $"TIMEOUT = {Damiao.TimeoutCountsPerMillisecond * Math.Round(1000 * file.Drives.Watchdog)}. "
                + "The node verifies these at boot"
            : $"a CAN timeout of {file.Drives.Watchdog.Show()} s. The node cannot verify these";

    public IEnumerable<Finding> Findings()
    {
        string needs =
            $"The actuators need ranges of {mit.PositionRange.Show()} rad, {mit.VelocityRange.Show()} rad/s "
            + $"and {mit.TorqueRange.Show()} N·m, and {Timeout}. "
            + "They have no brake output, so the brakes need a watchdog of their own against a dead board.";
        return file.Drives.UsesMitMode ? [new Finding("MIT settings", Outcome.Pass, Basis.Proven, needs)] : [];
    }
}
