namespace DcrCbf.Node;

/// <summary>What the node needs of the hardware, besides its CAN port.</summary>
public interface IBoard
{
    /// <summary>A free-running clock. It wraps around, so only differences have a meaning.</summary>
    int Microseconds();

    bool EmergencyStopPressed();

    /// <summary>Drives the brake-release output. The brakes must close when it is off or the board has no power.</summary>
    void ReleaseBrakes(bool release);
}
