using DcrCbf.Node;

namespace DcrCbf.Cli.Bench;

/// <summary>The firmware, running on this computer and attached to a real bus.</summary>
internal interface IDesktopNode
{
    ControllerNode Node { get; }

    /// <summary>Whether a joint has passed its limit or a guard a wall. False where the machine is not simulated here.</summary>
    bool LimitCrossed { get; }

    /// <summary>Runs a cycle, or listens for a moment. False once the other end has ended the test.</summary>
    bool Step();
}
