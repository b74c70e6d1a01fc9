using System.Collections.Concurrent;
using DcrCbf.Cli.Can;
using DcrCbf.Cli.Firmware;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Identification;

namespace DcrCbf.Tests.Identification;

/// <summary>A simulated machine, and the scenario of a user who knows only its robot file and its gears.</summary>
/// <param name="Known">TOML that ends within [drives].</param>
/// <param name="Unknown">The rest: more of [drives], and then other tables.</param>
internal sealed record TestMachine(string Known, string Unknown)
{
    private const string Lags = "actuator_lag = 0.006\nvelocity_lag = [0.01, 0.004, 0.012, 0.008]\n";

    private static readonly ConcurrentDictionary<string, Lazy<Scenario>> Tuned = [];

    public static TestMachine Excavator { get; } =
        new(
            $"""
            [robot]
            urdf = '{Repo.Excavator}'
            [drives]
            node_id = [3, 1, 6, 2]
            gear_ratio = [300, 900, 500, 200]
            sign = [1, -1, 1, -1]
            offset = [0.1, 0, -1, 0.5]
            """,
            $"""
            rotor_inertia = [0.2, 0.05, 0.02, 0.01]
            [plant]
            payload = 300
            mass_error = [0.02, -0.02, 0.01, 0.02]
            viscous = [3000, 20000, 4000, 500]
            coulomb = [1500, 6000, 1500, 300]
            encoder_resolution = 1e-4
            position_noise = 3e-5
            velocity_noise = 0.001
            {Lags}
            """
        );

    /// <summary>The example's machine, with its wind and its knock.</summary>
    public static TestMachine Telehandler
    {
        get
        {
            string example = File.ReadAllText(Repo.Example("telehandler"));
            int disturbances = example.IndexOf("[[disturbance]]", StringComparison.Ordinal);
            int drives = example.IndexOf("[drives]", StringComparison.Ordinal);
            return new(
                $"""
                envelope.mass_error = 0.05
                [robot]
                urdf = '{Repo.File("examples/robots/telehandler.urdf")}'
                [drives]
                protocol = 'canopen'
                gear_ratio = [200, 800, 300, 100]
                sign = [1, -1, 1, 1]
                offset = [0, 0.5, 0, -0.5]
                """,
                $"rotor_inertia = [0.03, 0.003, 0.001, 0.001]\n{example[disturbances..drives]}"
            );
        }
    }

    public static TestMachine Ur5 =>
        new(
            $"""
            [robot]
            urdf = '{Repo.Outside("robots/public/ur5.urdf")}'
            joints = ['shoulder_pan_joint', 'shoulder_lift_joint', 'elbow_joint', 'wrist_1_joint']
            [drives]
            gear_ratio = 100
            """,
            $"""
            rotor_inertia = [2e-4, 2e-4, 2e-4, 2e-5]
            [plant]
            payload = 1
            viscous = [8, 8, 6, 1.5]
            coulomb = [5, 6, 4, 1]
            stiction = [7, 8, 6, 1.5]
            encoder_resolution = 1e-4
            position_noise = 3e-5
            velocity_noise = 0.003
            {Lags}
            """
        );

    /// <summary>An arm that fits the ranges of MIT-mode actuators.</summary>
    public static TestMachine Desk { get; } =
        new(
            $"""
            [robot]
            urdf = '{Repo.Data("cases/desk.urdf")}'
            velocity = 2
            [drives]
            gear_ratio = 2
            sign = [1, -1, 1, -1]
            offset = [0.1, 0, -1, 0.5]
            """,
            """
            rotor_inertia = [0.02, 0.02, 0.015, 0.01]
            [plant]
            payload = 0.1
            viscous = 0.1
            coulomb = 0.1
            actuator_lag = 0.004
            velocity_lag = 0.005
            velocity_noise = 0.01
            """
        );

    /// <summary>Its user has left every key of the valves at its default, but for the cylinders' geometry.</summary>
    public static TestMachine Valves { get; } =
        new(
            $"""
            envelope.payload = 500
            envelope.speed_error = 0.15
            [robot]
            urdf = '{Repo.Excavator}'
            [drives]
            command = 'valve'
            sign = [1, -1, -1, 1]
            speed_profile = [[1, 1.3, 1.25, 1.3], [1, 1, 1, 1], [1, 1.2, 1.3, 1.4]]
            """,
            """
            speed_lag = [0.14, 0.06, 0.08, 0.04]
            deadband = [0.05, 0.2, 0.14, 0.25]
            full_speed = [1.1, 0.45, 0.85, 1.7]
            full_speed_back = [1.2, 0.7, 0.6, 1.1]
            """
        );

    public static TestMachine Servos { get; } =
        new(
            $"""
            envelope.payload = 3
            envelope.speed_error = 0.05
            [robot]
            urdf = '{Repo.File("examples/robots/servo-arm.urdf")}'
            [drives]
            command = 'speed'
            gear_ratio = 100
            sign = [1, -1, 1, -1]
            rotor_inertia = [1.8e-4, 1.8e-4, 8e-5, 2e-5]
            """,
            """
            speed_lag = [0.002, 0.02, 0.012, 0.03]
            [plant]
            payload = 2
            speed_error = [0.04, -0.03, 0, 0.02]
            coulomb = [5, 6, 3, 1]
            stiction = [8, 9, 5, 1.5]
            encoder_resolution = 1e-4
            position_noise = 3e-5
            """
        );

    public ScenarioFile Given => ScenarioFile.Parse(Known, "given.toml");

    /// <summary>The true machine, making the move that the tool prints.</summary>
    public Scenario Truth => Making(TestMove.Write(Given));

    public Scenario Making(string move) =>
        Tuned
            .GetOrAdd($"{Known}\n{Unknown}\n{move}", text => new(() => new(ScenarioFile.Parse(text, "true.toml"))))
            .Value;

    /// <summary>Writes a run's traffic.log and trace.csv, and returns the former's path.</summary>
    public static string Record(ScratchFolder folder, Scenario truth, RunSetup run = null)
    {
        var rig = new Rig(truth, run ?? truth.File.Run);
        using var log = new CanLogWriter(folder["traffic.log"], rig.Machine.Bus);
        using StreamWriter trace = File.CreateText(folder["trace.csv"]);
        rig.Run().Trace.WriteCsv(trace);
        log.Commit();
        return folder["traffic.log"];
    }

    /// <summary>What each key should come to.</summary>
    public static Dictionary<string, double[]> TrueValues(ScenarioFile truth, Uncertainty plant)
    {
        Dictionary<string, double[]> values = plant.Amounts().ToDictionary();
        values[Keys.RotorInertia] = PerJoint.Of(i =>
            (1 + plant.RotorError[i]) * truth.Segments[i].Rotor / Math.Pow(truth.Drives.GearRatio[i], 2)
        );
        CommandOptions commands = truth.Commands;
        values[Keys.SpeedLag] = PerJoint.Of(i => commands.Lag[i] + plant.ActuatorLag);
        values[Keys.Deadband] = commands.Valves.Deadband;
        values[Keys.FullSpeed] = PerJoint.Of(i => (1 + plant.SpeedError[i]) * commands.Valves.FullSpeed[i]);
        values[Keys.FullSpeedBack] = PerJoint.Of(i => (1 + plant.SpeedError[i]) * commands.Valves.FullSpeedBack[i]);
        return values;
    }

    public Tool Identify(ScratchFolder folder, string log, params string[] options) =>
        Tool.Run(["identify", folder.Write("given.toml", Known), log, .. options]);

    /// <param name="tables">Inline tables of the top level.</param>
    public TestMachine WithTables(string tables) => this with { Known = $"{tables}\n{Known}" };

    public TestMachine WithDriveKeys(string keys) => this with { Known = $"{Known}\n{keys}" };
}
