using DcrCbf.IO;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Verification.Campaigns;

/// <summary>
/// A drawn run. It is drawn as the tables of a scenario and read like any other, so the file that is written for it
/// repeats it exactly.
/// </summary>
public sealed class RunScript
{
    private readonly ScenarioFile file;
    private readonly Table document;

    /// <param name="tables">They replace those of the scenario.</param>
    public RunScript(ScenarioFile file, Table tables)
    {
        this.file = file;
        document = new Table(file.Document);
        foreach ((string key, TomlNode table) in tables)
        {
            document[key] = table;
        }

        var root = new Section(Schema.Root, document, new SourceLocation(file.Path));
        Run = RunSetup.Read(root, file.Arm, file.Limits, file.Period);
    }

    public RunSetup Run { get; }

    /// <summary>The run as a scenario that is to be saved in this folder.</summary>
    public string ToToml(string folder)
    {
        Table robot = Copy("robot");
        robot["urdf"] = Section.PathFrom(folder, file.RobotPath);

        Table controller = Copy("controller");
        controller["profile"] = Choices.NameOf(file.Controller.Profile);
        controller["method"] = Choices.NameOf(file.Controller.Method);

        // The envelope's defaults come from the tables that the draw replaces, and the tuning from the envelope.
        var whole = new Table(document)
        {
            ["version"] = ScenarioFile.Version,
            ["robot"] = robot,
            ["controller"] = controller,
            ["drives"] = file.CanOpen.Relocate(Copy("drives"), folder),
            ["envelope"] = file.Envelope.ToTable(),
        };
        return TomlWriter.Write(whole);
    }

    private Table Copy(string key) => new(document.GetValueOrDefault(key)?.Value as Table ?? []);
}
