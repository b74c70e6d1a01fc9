using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;

namespace DcrCbf.Tests.Speeds;

/// <summary>A machine that takes speeds, with nothing set by hand.</summary>
/// <param name="Stated">The scenario, which ends in its [envelope] table.</param>
/// <param name="Unstated">What that table leaves out, and the simulated machines have all the same.</param>
internal sealed record SpeedMachine(string Stated, string Unstated = "")
{
    public Scenario Tuned => field ??= Parse(Stated);

    /// <summary>Only its envelope counts.</summary>
    public ScenarioFile True => field ??= ScenarioFile.Parse($"{Stated}\n{Unstated}", "machine.toml");

    public static SpeedMachine RigidUr5(string urdf) => new(Ur5(urdf));

    /// <summary>The stiffnesses give each link, stretched out and with the load, a mode of 15 Hz.</summary>
    public static SpeedMachine FlexibleUr5(string urdf) =>
        new(
            $"{Ur5(urdf)}\nstiction = [15, 15, 15, 2.8]\nbacklash = 0.005\ntilt = 0.262\npayload = 3\npayload_step = 0",
            "stiffness = [55000, 55000, 15000, 700]"
        );

    public static SpeedMachine QuickValves(string urdf) =>
        new($"{Excavator(urdf, lag: "0.05")}\ndisturbance = [7000, 52000, 15000, 1700]\nspeed_error = 0");

    public static SpeedMachine SlowValves(string urdf) =>
        new(
            $"{Excavator(urdf, lag: "0.15")}\ndisturbance = [7000, 52000, 15000, 1700]\nspeed_error = 0.2\n"
                + "payload = 1500\npayload_step = 1500\ntilt = 0.0873"
        );

    private static Scenario Parse(string text) => new(ScenarioFile.Parse(text, "machine.toml"));

    private static string Ur5(string urdf) =>
        $"""
            [robot]
            urdf = {TomlWriter.Literal(urdf)}
            joints = ["shoulder_pan_joint", "shoulder_lift_joint", "elbow_joint", "wrist_1_joint"]
            [drives]
            command = "speed"
            gear_ratio = 100
            rotor_inertia = [2e-4, 2e-4, 2e-4, 2e-5]
            [run]
            duration = 10
            [envelope]
            """;

    private static string Excavator(string urdf, string lag) =>
        $"""
            [robot]
            urdf = {TomlWriter.Literal(urdf)}
            [drives]
            command = "valve"
            speed_lag = {lag}
            [run]
            duration = 20
            [envelope]
            """;
}
