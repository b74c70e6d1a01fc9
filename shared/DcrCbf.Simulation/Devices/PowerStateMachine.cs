using DcrCbf.Node.Protocols.CanOpen;

namespace DcrCbf.Simulation.Devices;

/// <summary>CiA 402's power states, by their status words, and how a control word moves between them.</summary>
internal static class PowerStateMachine
{
    public const int SwitchOnDisabled = 0x40;
    public const int Fault = 0x08;

    // Bits of the control word.
    private const int SwitchOn = 0x01;
    private const int EnableVoltage = 0x02;
    private const int NoQuickStop = 0x04;
    private const int EnableOperation = 0x08;

    /// <summary>For every state but the fault, which only a reset leaves.</summary>
    /// <param name="holdsQuickStop">Whether the drive stays in its quick stop until it is told otherwise.</param>
    public static int Next(int state, int controlWord, bool holdsQuickStop)
    {
        if (state == CiA.QuickStopActive && Has(EnableVoltage))
        {
            return (controlWord & CiA.EnableOperation) == CiA.EnableOperation ? CiA.OperationEnabled : state;
        }

        if (state == CiA.OperationEnabled && holdsQuickStop && Has(EnableVoltage) && !Has(NoQuickStop))
        {
            return CiA.QuickStopActive;
        }

        if (!Has(EnableVoltage) || !Has(NoQuickStop))
        {
            return SwitchOnDisabled;
        }

        if (!Has(SwitchOn))
        {
            return CiA.ReadyToSwitchOn;
        }

        // Only the shutdown above leaves this state.
        if (state == SwitchOnDisabled)
        {
            return state;
        }

        return Has(EnableOperation) ? CiA.OperationEnabled : CiA.SwitchedOn;

        bool Has(int bit) => (controlWord & bit) != 0;
    }
}
