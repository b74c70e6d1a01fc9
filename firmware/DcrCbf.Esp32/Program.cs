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
        if (HangGuard.HasRestartedTheBoard)
        {
            node.ReportHang();
        }

        Run(node, board);
    }

    /// <summary>
    /// The system tick is as long as a period, so this spins on the microsecond clock and never sleeps.
    /// </summary>
    private static void Run(SpecialisedNode node, Esp32Board board)
    {
        var guard = new HangGuard(board);
        guard.Start();
        var pacer = new Pacer(BoardConfiguration.PeriodMicroseconds, board.Microseconds());
        while (true)
        {
            int now = board.Microseconds();
            if (pacer.Due(now))
            {
                guard.NoteCycle(now);

                // The emergency stop's edges arrive only when this thread yields, and the cycle begins by reading them.
                Thread.Sleep(0);
                node.Cycle();
                board.ShowAlive();
                board.ShowStatus(Blink.IsLit(node.State(), now));
            }
            else if (pacer.Remaining(now) > QuietMicroseconds)
            {
                node.Listen();
            }
        }
    }
}
