using DcrCbf.Generated;
using DcrCbf.Native.Interop;

namespace DcrCbf.Native.Application;

internal static class Program
{
    private static void Main()
    {
        var result = (StartResult)
            NativeCycle.Start(
                BoardConfiguration.Hash,
                BoardConfiguration.Bitrate,
                BoardConfiguration.CanTxPin,
                BoardConfiguration.CanRxPin,
                BoardConfiguration.EmergencyStopPin,
                BoardConfiguration.BrakeReleasePin,
                BoardConfiguration.StatusLedPin,
                BoardConfiguration.AlivePin
            );
        var watch = new Watch();
        while (true)
        {
            if (result == StartResult.Started)
            {
                watch.Report();
            }
            else
            {
                Refusal.Tell(result);
            }

            watch.BlinkForASecond();
        }
    }
}
