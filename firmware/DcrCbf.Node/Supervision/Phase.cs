namespace DcrCbf.Node.Supervision;

/// <summary>The node's states in finer steps. Their order counts: see <see cref="Sequencer"/>.</summary>
public enum Phase
{
    /// <summary>The drives are being found and set up.</summary>
    Boot,

    Idle,

    /// <summary>After a fault, with the drives stopped and the brakes closed.</summary>
    Tripped,

    Enabling,

    /// <summary>The drives carry the arm, and the host has not asked for a motion yet.</summary>
    Ready,

    /// <summary>Slow brakes are opening.</summary>
    Releasing,

    Following,

    /// <summary>Without brakes: the filter holds the arm, and the host has not asked for a motion yet.</summary>
    Waiting,

    /// <summary>Without brakes: the filter lowers the arm before the drives let go.</summary>
    Lowering,

    /// <summary>The filter brings the arm to rest.</summary>
    Braking,

    /// <summary>After a fault, the filter holds the arm at rest.</summary>
    Holding,

    /// <summary>A fault has told the brakes to close, and the filter goes on braking until they hold.</summary>
    HandingOver,

    /// <summary>The same without the filter: the last torques, which agree with each other, stay on. Speeds are zero.</summary>
    Coasting,

    /// <summary>The last torque holds the arm at rest until the brakes do.</summary>
    Parking,

    /// <summary>Without brakes: after a fault that the filter cannot work with, springs hold what they can.</summary>
    Propping,

    /// <summary>The springs lower the arm before the drives let go.</summary>
    Sinking,
}
