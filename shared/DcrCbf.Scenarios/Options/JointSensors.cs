using DcrCbf.Dynamics;
using DcrCbf.Files;
using DcrCbf.IO;
using DcrCbf.Node.Settings;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>The [[sensor]] tables of a machine with valves, and how each joint's position follows from them.</summary>
public sealed class JointSensors
{
    /// <summary>An inclinometer's axis has to stay this far from the vertical, in rad.</summary>
    private const double LeastSlope = Math.PI / 6;

    /// <summary>In rad: what a robot file's rounded angles leave of a parallel axis or a level link.</summary>
    private const double Rounding = 2e-3;

    /// <summary>What a continuous joint's window may count to, with room for differences.</summary>
    private const int MostWindowCounts = 1 << 29;

    private readonly Arm arm;
    private readonly JointLimits limits;
    private readonly LinkAngles links;

    public JointSensors(Section root, Arm arm, JointLimits limits)
    {
        this.arm = arm;
        this.limits = limits;
        links = new LinkAngles(arm.Segments);
        SensorOptions[] stated =
        [
            .. root.Tables("sensor").Select(table => new SensorOptions(table, JointKey.Read(table, arm))),
        ];
        Own = PerJoint.Of(i =>
            OneOf(stated, i, isBase: false) ?? new SensorOptions(new Section("sensor", [], root.Location), i)
        );
        Base = PerJoint.Of(i => OneOf(stated, i, isBase: true));
        All = [.. PerJoint.Indices.SelectMany(i => new[] { Own[i], Base[i] }).OfType<SensorOptions>()];
        RefuseSharedBits();
        foreach (int i in PerJoint.Indices)
        {
            RefuseMisfit(i);
        }
    }

    /// <summary>Each joint's encoder, or the inclinometer on its link.</summary>
    public SensorOptions[] Own { get; }

    public SensorOptions?[] Base { get; }

    public IReadOnlyList<SensorOptions> All { get; }

    /// <summary>The sensors that share a frame, for each frame.</summary>
    public IEnumerable<SensorOptions[]> Frames => All.GroupBy(sensor => sensor.Id, (_, sharing) => sharing.ToArray());

    public bool HasInclinometer(int joint) => Own[joint].Kind == SensorKind.Inclinometer;

    /// <summary>The inclinometer on the link before. Null for an encoder, and where that link is taken to be level.</summary>
    public SensorOptions? Carrier(int joint) =>
        HasInclinometer(joint) ? Base[joint] ?? (FollowsInclinometer(joint) ? Own[joint - 1] : null) : null;

    /// <summary>How often the carrier's reading is in the link's: 1, −1 where their axes are opposed, or 0.</summary>
    public int CarrierShare(int joint) =>
        Carrier(joint) is null ? 0
        : Base[joint] is null ? Math.Sign(Alignment(joint))
        : 1;

    /// <summary>
    /// The joint's travel for one count. Two inclinometers add up their steps, and what the link before can travel
    /// between their samples.
    /// </summary>
    public double Step(int joint)
    {
        if (Carrier(joint) is not { } carrier)
        {
            return Math.Abs(Own[joint].Scale);
        }

        double skew = carrier.Id == Own[joint].Id ? 0 : Math.Max(carrier.Interval, Own[joint].Interval);
        double carrierSpeed = Enumerable.Range(0, joint).Where(i => !IsUpright(i)).Sum(i => limits.Velocity[i]);
        return Math.Abs(Own[joint].Scale) + Math.Abs(carrier.Scale) + skew * carrierSpeed;
    }

    /// <summary>Refuses an inclinometer that cannot tell its joint's angle on ground with this tilt.</summary>
    public void RefuseUnresolved(double tilt)
    {
        foreach (int joint in PerJoint.Indices.Where(HasInclinometer))
        {
            if (limits.Poses().Any(pose => Slope(joint, pose) < LeastSlope + tilt))
            {
                throw Refusal(joint, "whose axis can come within 30° of the vertical. Give it an encoder.");
            }

            bool carrierTilts =
                tilt > 0
                || limits.Poses().Any(pose => Math.Abs(links.OfCarrier(joint, pose, LinkAngles.Level)) > Rounding);
            if (Carrier(joint) is null && carrierTilts)
            {
                throw Refusal(
                    joint,
                    "because the link before it can tilt, and has no inclinometer about a parallel axis. "
                        + "Add a [[sensor]] for this joint with kind = \"base_inclinometer\"."
                );
            }
        }
    }

    private static SensorOptions? OneOf(SensorOptions[] stated, int joint, bool isBase)
    {
        SensorOptions[] found = Array.FindAll(stated, sensor =>
            sensor.Joint == joint && sensor.Kind == SensorKind.BaseInclinometer == isBase
        );
        return found.Length > 1
            ? throw found[1].Source.Error("joint", "has such a sensor already.")
            : found.FirstOrDefault();
    }

    /// <summary>The cosine between a joint's axis and that of the joint before.</summary>
    private double Alignment(int joint) => arm.Segments[joint].Mount.Rotation.Z.Z;

    private bool FollowsInclinometer(int joint) =>
        joint > 0 && HasInclinometer(joint - 1) && Math.Abs(Alignment(joint)) > Math.Cos(Rounding);

    /// <summary>Between a joint's axis and the vertical.</summary>
    private double Slope(int joint, double[] pose) => Math.Acos(Math.Min(Math.Abs(links.Axis(joint, pose).Z), 1));

    private bool IsUpright(int joint) =>
        arm.Segments[joint].Slides || limits.Poses().All(pose => Slope(joint, pose) < Rounding);

    private InputException Refusal(int joint, string cause) =>
        Own[joint].Source.Error("kind", $"cannot be \"inclinometer\" for '{arm.Joints[joint].Name}', {cause}");

    private void RefuseSharedBits()
    {
        foreach (SensorOptions[] frame in Frames)
        {
            ulong taken = 0;
            foreach (SensorOptions sensor in frame)
            {
                if (
                    (taken & sensor.Place(-1)) != 0
                    || (sensor.NodeId, sensor.Interval) != (frame[0].NodeId, frame[0].Interval)
                )
                {
                    throw sensor.Source.Error(
                        "id",
                        $"0x{sensor.Id:X} is also that of the sensor of '{arm.Joints[frame[0].Joint].Name}'. "
                            + "Sensors that share a frame need bits of their own, and the same node_id and interval."
                    );
                }

                taken |= sensor.Place(-1);
            }
        }
    }

    private void RefuseMisfit(int joint)
    {
        if (HasInclinometer(joint))
        {
            RefuseMisfitInclinometer(joint);
            return;
        }

        SensorOptions encoder = Own[joint];
        double span = encoder.WrapsAt * Math.Abs(encoder.Scale);
        if (Base[joint] is { } idle)
        {
            throw idle.Source.Error("kind", "is of use only to a joint that has an inclinometer on its own link too.");
        }

        if (limits.IsEndless(joint) ? span < 0.999 * Math.Tau : span <= limits.Range(joint))
        {
            throw encoder.Source.Error(
                "scale",
                $"and bits span {span.Show()}, and '{arm.Joints[joint].Name}' travels {limits.Range(joint).Show()}."
            );
        }

        if (limits.IsEndless(joint) && AxisSettings.Window / Math.Abs(encoder.Scale) > MostWindowCounts)
        {
            throw encoder.Source.Error("scale", "is too fine for a continuous joint: eight turns must fit 29 bits.");
        }
    }

    private void RefuseMisfitInclinometer(int joint)
    {
        if (arm.Segments[joint].Slides || limits.Range(joint) >= Math.Tau)
        {
            throw Refusal(joint, "which slides, or can make a whole turn. Give it an encoder.");
        }

        if (arm.Segments.Take(joint).Any(segment => segment.Followers.Count > 0))
        {
            throw Refusal(joint, "which comes after a linkage. Give it an encoder.");
        }
    }
}
