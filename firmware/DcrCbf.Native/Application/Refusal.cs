using System;
using DcrCbf.Generated;
using DcrCbf.Native.Interop;
using DcrCbf.Node.Status;

namespace DcrCbf.Native.Application;

/// <summary>Says why the cycle was not started: in the debug output, and on the bus in the node's place.</summary>
internal static class Refusal
{
    public static void Tell(StartResult result)
    {
        const int Fault = (int)FaultCode.WrongImage;
        const int Status = (int)NodeState.Fault | (Fault << 8) | (Fault << 16);
        Console.WriteLine("The node will not arm: " + Cause(result));
        NativeCycle.Announce(BoardConfiguration.StatusId, Status, 0);
        NativeCycle.Announce(BoardConfiguration.TimingId, 0, NativeCycle.ImageHash());
    }

    private static string Cause(StartResult result) =>
        result switch
        {
            StartResult.OtherConfiguration => "the image has configuration "
                + NativeCycle.ImageHash().ToString("X8")
                + ", and this application "
                + BoardConfiguration.Hash.ToString("X8")
                + ". Generate and build both from one scenario.",
            StartResult.FusedArithmetic => "the image fuses float operations. Compile it with -ffp-contract=off.",
            StartResult.PinsRefused => "this chip cannot use one of the pins under [board].",
            StartResult.CanRefused => "the CAN controller is in use, or cannot use board.can_tx and board.can_rx.",
            StartResult.TaskRefused => "the image has no memory left for the cycle's task.",
            StartResult.WatchdogRefused => "the image's task watchdog cannot be started.",
            StartResult.TimerRefused => "the image has no hardware timer left.",
            _ => "the cycle has been started before. Reset the board.",
        };
}
