using System.Threading;
using DcrCbf.Generated;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Status;

namespace DcrCbf.Esp32;

internal static class Program
{
    /// <summary>Listening stops this long before a tick, so that an empty poll does not make the cycle late.</summary>
    private const int QuietMicroseconds = 150;

    private static void Main()
    {
        // The board comes first, because it closes the brakes.
        var board = new Esp32Board();
#if NATIVE_CAN
        var node = new SpecialisedNode(board, spi: null, new DeviceCanPort());
#else
        var node = new SpecialisedNode(board, Mcp2515Wiring.Open(), port: null);
#endif

        // The system tick is as long as a period, so the loop spins on the microsecond clock instead of sleeping.
        var pacer = new Pacer(BoardConfiguration.PeriodMicroseconds, board.Microseconds());
        while (true)
        {
            int now = board.Microseconds();
            if (pacer.Due(now))
            {
                node.Cycle();
                board.ShowStatus(Blink.IsLit(node.State(), now));

                // Gives the event thread its turn, which delivers the emergency stop's edges.
                Thread.Sleep(0);
            }
            else if (pacer.Remaining(now) > QuietMicroseconds)
            {
                node.Listen();
            }
        }
    }
}
