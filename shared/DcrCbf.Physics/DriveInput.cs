namespace DcrCbf.Physics;

/// <summary>What a drive tells its joint, in joint units.</summary>
/// <param name="Command">A torque, a servo's speed, or a spool's travel from −1 to 1.</param>
/// <param name="Powered">A servo without power gives no torque.</param>
/// <param name="Spring">For a servo that is told its gains, in place of its own speed loop.</param>
public readonly record struct DriveInput(double Command, bool Powered = true, ServoSpring? Spring = null)
{
    public static readonly DriveInput Off = new(0, Powered: false);
}

/// <summary>τ = stiffness·(position − q) + damping·(command − v) + torque, as in MIT mode.</summary>
public readonly record struct ServoSpring(double Stiffness, double Position, double Damping, double Torque);
