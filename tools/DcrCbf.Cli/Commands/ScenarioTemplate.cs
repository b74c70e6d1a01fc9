using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Cli.Commands;

/// <summary>A first scenario for an arm: every joint is sent past both of its limits.</summary>
internal sealed class ScenarioTemplate
{
    /// <summary>For a joint without a speed limit, in rad/s or m/s.</summary>
    private const double GuessedSpeed = 0.5;

    private readonly IReadOnlyList<ArmJoint> joints;

    public ScenarioTemplate(Arm arm, string path)
    {
        joints = arm.Joints;
        string urdf = Section.PathFrom(Path.GetDirectoryName(Path.GetFullPath(path))!, arm.Path);
        var names = TomlNode.List(joints.Select(joint => (TomlNode)joint.Name));
        double[] load = LimitInspection.GravityLoad(arm);
        double leg = LegDuration();
        Text = $"""
            # Values come in fours, from the base outward; one value stands for all four.
            # Units are rad and N·m, or m and N for a sliding joint. A line that starts with # shows a key that you may set.
            version = {ScenarioFile.Version}

            [robot]
            urdf = {TomlWriter.Literal(urdf)}
            joints = {TomlWriter.Literal(names)}
            {Limit("lower", i => joints[i].LowerOrEndless)}
            {Limit("upper", i => joints[i].UpperOrEndless)}
            {Limit(
                "effort",
                i => joints[i].Effort > load[i] ? joints[i].Effort : null,
                $" Gravity alone takes {load.Show()}."
            )}
            {Limit("velocity", i => joints[i].Velocity)}

            [controller]
            period = 0.01  # s
            # margin = 0.03  # the distance kept from each limit; without it, derived from the envelope

            # What the filter must withstand. Gains, braking and margins follow from it, so make it true of your machine.
            [envelope]
            # disturbance = [1, 1, 1, 1]  # unknown torque; without it, at most 5 % of the effort
            # payload = 1  # kg on the last link; without it, a tenth of that link
            # mass_error = 0.03
            # tilt = 0.1  # rad that the base may lean, in any direction
            # velocity_lag = 0.002  # s: the drive's velocity filter, or 2 / its encoder bandwidth in rad/s
            # actuator_lag = 0.001  # s: 1 / the drive's current bandwidth in rad/s
            # These are in the gearbox's data sheet, and count at the joint:
            # backlash = 0.002  # rad, the whole play: "backlash" or "lost motion"; 1 arcmin is 0.00029
            # stiffness = 2e4  # N·m/rad: the least "torsional stiffness"
            # stiction = 1  # N·m: "starting torque", times the ratio if it is given at the input
            # coulomb = 1  # N·m: "no-load running torque", likewise; without it, the robot file's friction
            # rotor_error = 0.2  # the share by which rotor_inertia may be wrong
            # speed_error = 0.1  # for speeds and valves: the share by which a speed may be off, as with hot oil or engine speed

            [drives]
            protocol = "odrive"  # or "canopen", or "mit"
            # node_id = [1, 2, 3, 4]
            # gear_ratio = 1  # motor rad per joint unit
            # These are in the motor's data sheet, and count at its shaft. 'dcrcbf identify' measures the first:
            # rotor_inertia = 1e-4  # kg·m²: "rotor inertia" plus the gearbox's "input inertia"; 1 g·cm² is 1e-7
            # no_load_speed = 400  # rad/s: "no-load speed" at your supply voltage; 1 rpm is 0.105
            # sign = 1
            # offset = 0  # the joint position at which the drive reads zero
            # command = "torque"  # or "speed" for servos, or "valve" for hydraulics: then remove protocol, and add [[sensor]]
            # speed_lag = 0.005  # s: 1 / a servo's speed-loop bandwidth in rad/s, or half of a spool's "response time"
            # These are for valves:
            # deadband = 0.1  # the share of the spool's travel that passes nothing: "overlap" or "dead band"
            # full_speed = 0.5  # rad/s at full spool: the joint's range / its "cycle time", or time a stroke

            [brakes]
            # fitted = false  # for an arm without brakes; 'check' then says which faults drop it
            # torque = [1, 1, 1, 1]  # without it, the effort
            # close_time = 0.02  # s

            [can]
            bitrate = 500000
            crystal = 8000000  # Hz, as printed on your MCP2515 module

            # Walls keep the guards on their side, in the root link's frame, with z up. Repeat a table for each.
            # [[wall]]
            # name = "ceiling"
            # normal = [0, 0, 1]  # points into the wall, which keeps normal · p <= offset
            # offset = 2  # m; or, without a normal, max_radius, min_radius, max_slew or min_slew
            # required = true  # the node arms only once the host has set this wall
            # [[guard]]  # without any, the last two joints and the tip
            # link = {TomlWriter.Literal(joints[PerJoint.Last].Link)}
            # xyz = [0, 0, 0]  # m, in that link's frame
            # radius = 0.1  # m: a ball that holds the link's outline

            # The rest is the simulated run: a command past both limits of every joint.
            [run]
            duration = {3 * leg}  # s

            [reference]
            kind = "steps"
            times = [0, {leg}, {2 * leg}]
            targets = [{Target([1, -1, 1, 1])}, {Target([-1, 1, -1, -1])}, {Target([1, -1, -1, 1])}]

            """;
    }

    public string Text { get; }

    /// <summary>What the user has to supply before the scenario runs.</summary>
    public List<string> Lacking { get; } = [];

    /// <summary>A joint without limits is moved over half a turn.</summary>
    private static double Range(ArmJoint joint) => joint.Upper - joint.Lower ?? Math.PI;

    private static double Middle(ArmJoint joint) => joint.Lower + Range(joint) / 2 ?? 0;

    /// <summary>Enough whole seconds for the slowest joint to cross its range and settle.</summary>
    private double LegDuration()
    {
        double slowestCrossing = joints.Max(joint => Range(joint) / (joint.Velocity ?? GuessedSpeed));
        return Math.Clamp(Math.Ceiling(3 + 2 * slowestCrossing), 5, 200);
    }

    /// <summary>A tenth of each range past the limit on these sides.</summary>
    private string Target(int[] sides) =>
        PerJoint.Of(i => Middle(joints[i]) + sides[i] * 0.6 * Range(joints[i])).Show(4);

    /// <summary>
    /// A line that repeats the robot file's limits as a comment, with a question mark for each that it lacks. None is
    /// ever made up.
    /// </summary>
    private string Limit(string key, Func<int, double?> limit, string remark = "")
    {
        string[] values = PerJoint.Of(i => limit(i) is { } known ? TomlWriter.Literal(known) : "?");
        string line = $"# {key} = [{string.Join(", ", values)}]";
        string[] lacking = [.. joints.Where((_, i) => limit(i) is null).Select(joint => $"'{joint.Name}'")];
        if (lacking.Length == 0)
        {
            return $"{line}  # as in the robot file";
        }

        Lacking.Add(
            $"the robot file has no usable {key} limit for {string.Join(", ", lacking)}. "
                + $"Fill in {key} under [robot].{remark}"
        );
        return $"{line}  # SUPPLY: replace each ? and remove the first #";
    }
}
