namespace DcrCbf.Node.Hardware;

/// <summary>What the node needs of the hardware, besides its CAN port.</summary>
public interface IBoard
{
    /// <summary>A free-running clock. It wraps around, so only differences have a meaning.</summary>
    int Microseconds();

    bool EmergencyStopPressed();

    /// <summary>
    /// Drives the brake-release output. It starts off. The brakes must close when it is off or has no power.
    /// </summary>
    void ReleaseBrakes(bool release);
}
