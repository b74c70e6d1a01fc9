using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios;

/// <summary>What can be made to go wrong. The kinds up to <see cref="DriveReboot"/> strike one joint.</summary>
public enum FaultKind
{
    LostFrame,
    SilentJoint,
    StaleJoint,
    NanReading,
    InfiniteReading,
    HugeReading,
    JumpingReading,
    DriveError,
    DriveReboot,
    HostLost,
    EmergencyStop,
    Overrun,
    Stall,
    Overflow,
    BusOff,
    ControllerMissing,
    Exception,
    DeadBoard,
}

/// <summary>One [[fault]] table. Times are in s from the first control step.</summary>
public sealed record ScheduledFault(FaultKind Kind, double Time, int Joint, double Duration)
{
    /// <summary>Whether a kind takes a duration. Without one it lasts to the end of the run, and a reboot half a second.</summary>
    public static bool Lasts(FaultKind kind) =>
        kind
            is not (
                FaultKind.LostFrame
                or FaultKind.DriveError
                or FaultKind.Overrun
                or FaultKind.Stall
                or FaultKind.DeadBoard
            );

    public static ScheduledFault Read(Section section, Arm arm)
    {
        FaultKind kind = section.Choice<FaultKind>("kind") ?? throw section.Missing("kind");
        int joint = 0;
        if (kind <= FaultKind.DriveReboot)
        {
            string name = section.Text("joint") ?? throw section.Missing("joint");
            joint = Array.FindIndex(PerJoint.Indices, i => arm.Joints[i].Name == name);
            if (joint < 0)
            {
                throw section.Error(
                    "joint",
                    $"cannot be '{UserText.Shorten(name)}'. {UserText.Suggest(name, arm.Joints.Select(known => known.Name))}"
                );
            }
        }

        var seconds = new Bounds(0, 1e6);
        double duration = (Lasts(kind) ? section.Number("duration", seconds) : null)
            ?? (kind == FaultKind.DriveReboot ? 0.5 : seconds.Most);
        var fault = new ScheduledFault(
            kind,
            section.Number("time", seconds) ?? throw section.Missing("time"),
            joint,
            duration
        );
        section.RefuseUnused(Section.NameOf(kind));
        return fault;
    }
}
