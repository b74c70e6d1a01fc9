using System.Threading;
using DcrCbf.Control;
using DcrCbf.Generated;
using DcrCbf.Node;

namespace DcrCbf.Esp32;

internal static class Program
{
    /// <summary>Listening stops this long before a tick, so that an empty poll does not make the cycle late.</summary>
    private const int QuietMicroseconds = 150;

    private static void Main()
    {
        // The board comes first, because it closes the brakes.
        var board = new Esp32Board();
        NodeSettings settings = NodeConfiguration.Create();
#if NATIVE_CAN
        ICanPort port = new DeviceCanPort();
#else
        ICanPort port = new Mcp2515Port(Mcp2515Wiring.Open(), board, new Mcp2515Setup(NodeConfiguration.CrystalHertz, NodeConfiguration.Bitrate, settings));
#endif
        var node = new ControllerNode(settings, RobotFilter.Create(FilterConfiguration.Create(), new RobotModel()), port, board);

        // The system tick is as long as a period, so the loop spins on the microsecond clock instead of sleeping.
        var pacer = new Pacer(settings.PeriodMicroseconds, board.Microseconds());
        while (true)
        {
            int now = board.Microseconds();
            if (pacer.Due(now))
            {
                node.Cycle();
                board.ShowStatus(Blink.IsLit(node.Supervisor.State, now));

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
