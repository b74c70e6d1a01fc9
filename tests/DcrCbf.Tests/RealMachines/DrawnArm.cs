using System.Globalization;
using System.Text;
using DcrCbf.Dynamics;
using DcrCbf.Physics;

namespace DcrCbf.Tests.RealMachines;

/// <summary>
/// A random arm of slender links without rotors, 0.3 to 2.5 m long, with speed limits of 1.5 to 10 rad/s. It stands
/// upright at zero, where its first axis lines up with any other along z.
/// </summary>
internal sealed class DrawnArm
{
    private static readonly string[] Layouts = ["zyyy", "zyyy", "zyyz", "zyzy", "yxzy", "zyyx", "zyxy", "zxyz"];

    private readonly Random random;
    private readonly string layout;
    private readonly double[] length;
    private readonly double[] mass;
    private readonly double usualSpeed;

    private DrawnArm(int seed)
    {
        random = Draws.Of(seed, 0);
        layout = Layouts[random.Next(Layouts.Length)];
        double reach = Math.Exp(random.Uniform(Math.Log(0.3), Math.Log(2.5)));
        double[] shares =
        [
            random.Uniform(0.1, 0.3),
            random.Uniform(0.6, 1),
            random.Uniform(0.6, 1),
            random.Uniform(0.2, 0.6),
        ];
        length = PerJoint.Of(i => reach * shares[i] / shares.Sum());
        double massPerMetre = random.Uniform(2, 12) * Math.Pow(reach, 1.3);
        mass = PerJoint.Of(i => 0.05 + massPerMetre * length[i] * random.Uniform(0.6, 1.6) * (1.4 - 0.25 * i));
        usualSpeed = random.Uniform(1.5, 10);
    }

    public static string Urdf(int seed)
    {
        var arm = new DrawnArm(seed);
        var text = new StringBuilder("<robot name='drawn'><link name='l0'/>\n");
        foreach (int i in PerJoint.Indices)
        {
            text.AppendLine(arm.Link(i)).AppendLine(arm.Joint(i));
        }

        return text.Append("</robot>").ToString();
    }

    private string Link(int i)
    {
        double radius = 0.01 + length[i] * random.Uniform(0.06, 0.2);
        double across = mass[i] * (3 * radius * radius + length[i] * length[i]) / 12;
        double along = mass[i] * radius * radius / 2;
        double offset = random.OneIn(3) ? length[i] * random.Uniform(-0.1, 0.1) : 0;
        return string.Create(
            CultureInfo.InvariantCulture,
            $"""
            <link name='l{i + 1}'><inertial><origin xyz='{offset} 0 {length[i] / 2}'/><mass value='{mass[i]}'/>
            <inertia ixx='{across}' iyy='{across}' izz='{along}'/></inertial></link>
            """
        );
    }

    private string Joint(int i)
    {
        string axis = string.Join(' ', "xyz".Select(letter => letter == layout[i] ? 1 : 0));
        double middle = random.Uniform(-0.5, 0.5);
        double half = random.Uniform(0.8, 3);
        double effort = HorizontalWeight(i) * random.Uniform(1.8, 6);
        double speed = Math.Clamp(usualSpeed * random.Uniform(0.7, 1.3), 1.5, 10);
        return string.Create(
            CultureInfo.InvariantCulture,
            $"""
            <joint name='j{i + 1}' type='revolute'><parent link='l{i}'/><child link='l{i + 1}'/>
            <origin xyz='0 0 {length.ElementAtOrDefault(i - 1)}'/><axis xyz='{axis}'/>
            <limit lower='{middle - half}' upper='{middle + half}' effort='{effort}' velocity='{speed}'/></joint>
            """
        );
    }

    /// <summary>The torque of the links from this one on, stretched out level.</summary>
    private double HorizontalWeight(int joint) =>
        PerJoint.Indices.Skip(joint).Sum(k => ArmDynamics.Gravity * mass[k] * (length[joint..k].Sum() + length[k] / 2));
}
