using DcrCbf.Compiler;
using DcrCbf.Control;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Scenarios.Walls;
using DcrCbf.Simulation.Running;
using DcrCbf.Tuning;

namespace DcrCbf.Simulation;

/// <summary>A robot, its controller and a run, from a scenario file.</summary>
public sealed class Scenario
{
    private readonly Lazy<FilterTuning> tuning;
    private readonly Lazy<CompiledFirmware> firmware;

    internal Scenario(ScenarioFile file, FilterTuning? tuned = null)
    {
        File = file;
        tuning = new(() => tuned ?? FilterTuning.Of(file));
        firmware = new(() => new CompiledFirmware(file, Tuning));
    }

    /// <summary>The four controlled joints and their dynamics.</summary>
    public Arm Arm => File.Arm;

    /// <summary>Values that are allowed but look mistaken, each with its place in a file.</summary>
    public IReadOnlyList<string> Warnings => File.Warnings;

    internal ScenarioFile File { get; }

    internal FilterTuning Tuning => tuning.Value;

    /// <summary>Only where the drives take a torque.</summary>
    internal TorqueTuning TorqueTuning => (TorqueTuning)Tuning;

    internal CompiledFirmware Firmware => firmware.Value;

    /// <summary>Reads a scenario and the files that it names.</summary>
    /// <param name="path">The TOML file.</param>
    /// <exception cref="InputException">
    /// A file cannot be read or holds a mistake; the message names the place.
    /// </exception>
    public static Scenario Load(string path) => new(ScenarioFile.Read(path));

    /// <summary>
    /// A new filter with this scenario's derived settings and generated model, as the board would run it.
    /// </summary>
    public SafetyFilter CreateFilter() => Firmware.CreateFilter(Firmware.CreateModel());

    /// <summary>Runs the firmware against the simulated machine, over a virtual CAN bus.</summary>
    /// <exception cref="InputException">
    /// The scenario's bus or motion cannot be simulated; the message says why.
    /// </exception>
    public RunResult Simulate() => new Rig(this, File.Run).Run();

    /// <summary>The same filter behind drives that carry floats, without gears or offsets.</summary>
    internal Scenario WithPlainDrives()
    {
        var drives = new DriveOptions(new Section("drives", [], default), File.Limits, File.Period);
        return new Scenario(File with { Drives = drives }, Tuning);
    }

    /// <summary>The same machine among other walls. It must have had some, for which its joints were tuned.</summary>
    internal Scenario WithWalls(IEnumerable<Wall> walls)
    {
        ScenarioFile changed = File.WithWalls(walls);
        return new Scenario(changed, Tuning.WithMarginsOf(changed));
    }

    /// <summary>The same scenario with another profile or method, where one is given.</summary>
    internal Scenario With(Profile? profile = null, BarrierMethod? method = null)
    {
        if (profile == Profile.Paper && !File.Commands.IsTorque)
        {
            throw File.Controller.Source.Location.Error(
                "the paper's law gives torques, and these drives take a speed."
            );
        }

        if (profile == Profile.Paper && File.Site.HasWalls)
        {
            throw File.Controller.Source.Location.Error("the paper's law limits joints alone, and keeps no [[wall]].");
        }

        ControllerOptions controller = File.Controller with
        {
            Profile = profile ?? File.Controller.Profile,
            Method = method ?? File.Controller.Method,
        };
        return new Scenario(File with { Controller = controller });
    }
}
