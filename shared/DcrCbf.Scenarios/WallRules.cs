using DcrCbf.Control;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios;

/// <summary>Refuses walls where the other tables leave nothing that could keep them.</summary>
internal static class WallRules
{
    public static void Enforce(Section root, ScenarioFile scenario)
    {
        if (!scenario.Site.HasWalls)
        {
            return;
        }

        if (scenario.Controller.Profile == Profile.Paper)
        {
            throw root.Table("controller")
                .Error("profile", "cannot be \"paper\" beside a [[wall]]: the paper's law limits joints alone.");
        }

        if (scenario.IsBrakeless)
        {
            throw root.Table("brakes")
                .Error("fitted", "cannot be false beside a [[wall]]: after a fault the arm would sink through it.");
        }
    }
}
