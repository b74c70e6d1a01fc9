using DcrCbf.Control;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios;

/// <summary>Refuses what the other tables ask of drives that cannot take it.</summary>
internal static class CommandRules
{
    private static readonly (string Table, string Keys)[] TorqueKeys =
    [
        ("controller", "lambda2 kp kd observer_gain velocity_source acceleration coupling_budget start_disturbance"),
        ("supervisor", "velocity_jump disturbance_limit infeasible_time"),
    ];

    public static void Enforce(Section root, ScenarioFile scenario)
    {
        RefuseMisfitFaults(root, scenario);
        if (scenario.Commands.IsTorque)
        {
            RefuseSpeedError(root.Table("plant"), scenario.Run.Plant.Errors);
            RefuseSpeedError(root.Table("envelope"), scenario.Envelope.Plant);
            return;
        }

        string why = $"with drives.command = \"{Choices.NameOf(scenario.Commands.Kind)}\"";
        RefuseTorqueKeys(root, why);
        if (scenario.Controller.Profile == Profile.Paper)
        {
            throw root.Table("controller")
                .Error("profile", $"cannot be \"paper\" {why}: the paper's law gives torques.");
        }

        if (scenario.Run.Quantity == Quantity.Torque)
        {
            throw root.Table("reference")
                .Error("quantity", $"cannot be \"torque\" {why}. Send positions or velocities.");
        }

        if (scenario.IsBrakeless)
        {
            throw root.Table("brakes").Error("fitted", $"cannot be false {why}. Without brakes, command torques.");
        }

        bool hasGears = scenario.Envelope.Plant.HasLooseGears || scenario.Run.Plant.Errors.HasLooseGears;
        if (scenario.Commands.IsValve && hasGears)
        {
            throw root.Table("drives")
                .Error("command", "is \"valve\", and a cylinder has no gears: remove backlash and stiffness.");
        }
    }

    private static void RefuseMisfitFaults(Section root, ScenarioFile scenario)
    {
        foreach ((Section section, ScheduledFault fault) in root.Tables("fault").Zip(scenario.Run.Faults))
        {
            if (!ScheduledFault.CanStrike(fault.Kind, scenario.Commands.Kind))
            {
                string command = Choices.NameOf(scenario.Commands.Kind);
                throw section.Error("kind", $"cannot happen with drives.command = \"{command}\".");
            }
        }
    }

    private static void RefuseSpeedError(Section section, Uncertainty errors)
    {
        if (errors.SpeedError.Any(error => error != 0))
        {
            throw section.Error("speed_error", "has a meaning only for drives.command = \"speed\" or \"valve\".");
        }
    }

    private static void RefuseTorqueKeys(Section root, string why)
    {
        foreach ((string table, string keys) in TorqueKeys)
        {
            if (keys.Split(' ').FirstOrDefault(root.Table(table).Has) is { } key)
            {
                throw root.Table(table).Error(key, $"has no meaning {why}. Remove it.");
            }
        }
    }
}
