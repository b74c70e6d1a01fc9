using DcrCbf.Dynamics;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.CanOpen;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Tuning.CanOpen;

/// <summary>Derives the settings that only CANopen drives have.</summary>
public static class CanOpenTuning
{
    /// <summary>Of a reading, with every stuff bit that it could have.</summary>
    private const double ReadingBits = 135;

    public static CanOpenSettings Derive(ScenarioFile scenario, int joint) =>
        scenario.Drives.Protocol == DriveProtocol.CanOpen
            ? new SetupPlan(scenario, joint).Settings
            : new CanOpenSettings { Setup = [] };

    /// <summary>How long a drive's answer to the SYNC may wait behind those of the others, in s.</summary>
    public static double QueueingTime(ScenarioFile scenario) =>
        scenario.Drives.Answers == Answers.Sync ? (PerJoint.Count - 1) * ReadingBits / scenario.Can.Bitrate : 0;

    /// <summary>What object 0x60A9 must hold. Null where the drive does not tell its unit in a known way.</summary>
    public static int? VelocityCode(ScenarioFile scenario, int joint)
    {
        int stated = scenario.CanOpen.Devices[joint].ValueOf(ObjectKey.VelocityUnit);
        return VelocityUnit.FromCode(stated) is null ? null : scenario.CanOpen.VelocityUnits[joint].Code;
    }
}
