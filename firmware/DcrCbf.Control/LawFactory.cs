using System;
using DcrCbf.Control.Guarded;
using DcrCbf.Control.Laws;
using DcrCbf.Control.Paper;
using DcrCbf.Control.Qp;
using DcrCbf.Control.Speeds;

namespace DcrCbf.Control;

/// <summary>Builds the control law that the settings describe.</summary>
internal static class LawFactory
{
    /// <summary>The solver, if one is given, must solve as <see cref="CreateSolver"/>'s does.</summary>
    public static ControlLaw Create(FilterSettings settings, IRobotModel model, IQpSolver solver = null)
    {
        if (model == null)
        {
            throw new ArgumentNullException(nameof(model));
        }

        SettingsValidator.Validate(settings);
        if (settings.Command != DriveCommand.Torque)
        {
            return new SpeedLaw(settings);
        }

        solver ??= CreateSolver(settings.IterationLimit, settings.Profile);
        return settings.Profile == Profile.Paper
            ? new PaperLaw(settings, model, solver)
            : new GuardedLaw(settings, model, solver);
    }

    /// <summary>
    /// The paper's variable is the torque, so its barriers are the rows. The guarded profile's are the variables.
    /// </summary>
    public static ActiveSetSolver CreateSolver(int iterationLimit, Profile profile) =>
        new ActiveSetSolver(iterationLimit, rowsAreBarriers: profile == Profile.Paper);
}
