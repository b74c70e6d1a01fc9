using DcrCbf.Cli.Firmware;
using DcrCbf.Control;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Parity;
using Mono.Cecil;
using Mono.Cecil.Cil;

namespace DcrCbf.Tests.Simulation;

public class ParityTests
{
    [Fact]
    public void ThePaperProfileAgreesAndSoDoesItsLiteralObserver()
    {
        JsonElement result = Tool.Run("parity", "--json").Exits(0).Json;
        Assert.InRange(result.Number("max_position_error"), 1e-12, 2e-3);
        Assert.Equal(1, result.Number("literal_rmse") / result.Number("reference_rmse"), 0.01);
        Assert.NotEqual(result.Number("literal_rmse"), result.Number("reference_rmse"));
    }

    [Theory]
    [Trait(Category.Name, Category.Slow)]
    [InlineData("full-speed")]
    [InlineData("telehandler")]
    public void WholeExamplesAgree(string example) => OtherConfigurationsAgree("", example);

    [Theory]
    [InlineData("run = { latency = 0.025, duration = 5, start = [0, 1.04, -1.6, 0.65] }", "full-speed")]
    [InlineData(
        "run.duration = 5\n"
            + "reference = { kind = 'steps', quantity = 'torque', times = [0], targets = [[1e5, -1e6, 1e6, 1e5]] }",
        "full-speed"
    )]
    [InlineData("run.duration = 5\ncontroller.method = 'standard'", "full-speed")]
    [InlineData(
        "run.duration = 5\nplant = { velocity_lag = 0.01, tilt = 0.1 }\n"
            + "drives = { gear_ratio = 100, rotor_inertia = 0.01, no_load_speed = [150, 70, 100, 170] }",
        "full-speed"
    )]
    [InlineData("controller.profile = 'guarded'\nrun.duration = 5", "paper")]
    [InlineData("controller = { method = 'robust', observer_gain = 'following' }\nrun.duration = 2", "paper")]
    [InlineData("run.duration = 1", "telehandler")]
    [Trait(Category.Name, Category.Slow)]
    public void OtherConfigurationsAgree(string changes, string example)
    {
        var parity = new ParityCheck(Examples.With(changes, example));
        Assert.True(parity.Passed, JsonSerializer.Serialize(parity.Stages.Append(parity.ClosedLoop)));
    }

    /// <summary>Turns one operation of the compiled firmware into another, in a copy of the tool.</summary>
    [Theory]
    [Trait(Category.Name, Category.Slow)]
    [InlineData("paper", "Paper.LinearBarrier", "Bound", 1, "bounds")]
    [InlineData("paper", "Paper.PositionObserver", "Advance", 0, "observer")]
    [InlineData("full-speed", "Guarded.PositionBarrier", "MostToward", 2, "bounds")]
    [InlineData("full-speed", "Guarded.Tracker", "Acceleration", 0, "torque")]
    [InlineData("servo-arm", "Speeds.ApproachBarrier", "MostToward", 1, "bounds")]
    public async Task OneWrongSignFailsItsStage(
        string example,
        string type,
        string method,
        int subtraction,
        string stage
    )
    {
        using var folder = new ScratchFolder();
        foreach (string file in Directory.GetFiles(AppContext.BaseDirectory))
        {
            File.Copy(file, folder[Path.GetFileName(file)]);
        }

        using (var module = ModuleDefinition.ReadModule(typeof(SafetyFilter).Assembly.Location))
        {
            module
                .GetType($"DcrCbf.Control.{type}")
                .Methods.Single(found => found.Name == method)
                .Body.Instructions.Where(step => step.OpCode == OpCodes.Sub)
                .ElementAt(subtraction)
                .OpCode = OpCodes.Add;
            module.Write(folder["DcrCbf.Control.dll"]);
        }

        Tool run = await Tool.Start(
            "dotnet",
            [folder["dcrcbf.dll"], "parity", folder.Save("run.duration = 1.5", example), "--json"]
        );
        JsonElement failed = run.Exits(1)
            .Json.GetProperty("stages")
            .EnumerateArray()
            .Single(found => found.GetProperty("name").GetString() == stage);
        Assert.InRange(failed.Number("first_failure"), 0, 150);
    }
}
