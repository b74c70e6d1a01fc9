using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots.Urdf;

namespace DcrCbf.Robots;

/// <summary>Refuses the flaws of a robot file that spoil the chosen arm's model, and warns of the others.</summary>
internal sealed class FlawInspection(Mechanism mechanism, IReadOnlyList<Segment> segments)
{
    /// <summary>A part with less than this share of the mass of the lightest segment hardly counts.</summary>
    private const double SlightShare = 0.05;

    /// <summary>How far a locked joint may lie past a limit by rounding, in rad or m.</summary>
    private const double Rounding = 1e-3;

    private const string Harmless = "The four joints do not depend on it.";

    private UrdfModel Model => mechanism.Model;

    public List<string> Warnings()
    {
        string?[] warnings =
        [
            .. Model.Links.Values.Select(OfLink),
            .. Model.Joints.SelectMany(joint => joint.Flaws.Select(flaw => OfJoint(joint, flaw))),
            .. Model.Joints.Select(BrokenMimic),
            .. mechanism.Locked.Select(LockedPastLimit),
            .. Model.LooseLinks.Select(LooseLink),
            .. Unread().GroupBy(part => part.What).Select(parts => NotRead([.. parts])),
        ];
        return [.. warnings.OfType<string>()];
    }

    private static string LooseLink(UrdfLink link) =>
        link.Location.Describe($"no joint connects link '{link.Name}', so it is left out.");

    private static string NotRead(UnreadPart[] parts)
    {
        string elsewhere = parts.Length > 1 ? $" It occurs {parts.Length} times." : "";
        return parts[0]
            .Location.Describe($"{parts[0].What} is not read, so the model lacks what it states.{elsewhere}");
    }

    private IEnumerable<UnreadPart> Unread() =>
        [
            .. Model.Unread,
            .. Model.Links.Values.Where(mechanism.Moves).SelectMany(link => link.Unread),
            .. Model.Joints.Where(mechanism.Bears).SelectMany(joint => joint.Unread),
        ];

    private bool IsSlight(double mass) => mass <= SlightShare * segments.Min(segment => segment.Body.Mass);

    private string? OfLink(UrdfLink link)
    {
        if ((link.MassFlaw ?? link.TensorFlaw) is not { } flaw)
        {
            return null;
        }

        if (!mechanism.Moves(link))
        {
            return $"{flaw.Message} {Harmless}";
        }

        bool tolerable = link.MassFlaw is null && IsSlight(link.Body.Mass);
        return tolerable ? $"{flaw.Message} The link is light, and counts as a point mass." : throw flaw;
    }

    private string OfJoint(UrdfJoint joint, JointFlaw flaw)
    {
        bool displaced = mechanism.Moves(joint) || mechanism.RestOf(joint) != 0;
        bool spoils = flaw.Part switch
        {
            JointPart.Placement => mechanism.Bears(joint),
            JointPart.Motion => mechanism.Bears(joint) && displaced,
            JointPart.Limits => mechanism.IsChosen(joint),
            _ => false,
        };
        string outcome = flaw.Part == JointPart.SoftLimits ? "Its soft limits are not guarded." : Harmless;
        return spoils ? throw flaw.Error : $"{flaw.Error.Message} {outcome}";
    }

    private string? BrokenMimic(UrdfJoint joint)
    {
        if (joint.Mimic is not { Leader: var leader } || Model.SourceOf(joint) is not null)
        {
            return null;
        }

        string[] names = [.. Model.Joints.Select(other => other.Name).Except([joint.Name])];
        string cause =
            names.Contains(leader) || leader == joint.Name
                ? $"joint '{joint.Name}' mimics '{leader}', which leads to no independent joint."
                : $"joint '{joint.Name}' mimics the missing joint '{leader}'. {UserText.Suggest(leader, names)}";
        return joint.Location.Describe($"{cause} It is held at zero.");
    }

    private string? LockedPastLimit(UrdfJoint joint)
    {
        double position = mechanism.RestOf(joint);
        if (!joint.IsIndependent || joint.Range is not { } range || range.Contains(position, Rounding))
        {
            return null;
        }

        string remark =
            $"joint '{joint.Name}' is locked at {position.Show()}, outside its limits of {range}. "
            + "Give its real position with locked and locked_at under [robot].";
        return CarriesMuch(joint) ? joint.Location.Describe(remark) : null;
    }

    private bool CarriesMuch(UrdfJoint joint) =>
        mechanism.Bears(joint) && !IsSlight(Model.Subtree(joint.Child).Sum(link => link.Body.Mass));
}
