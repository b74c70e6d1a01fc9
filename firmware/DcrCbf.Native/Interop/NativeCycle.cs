using System.Runtime.CompilerServices;

namespace DcrCbf.Native.Interop;

/// <summary>Whether the cycle runs, or why not.</summary>
public enum StartResult
{
    Started = 0,

    /// <summary>The image was built from another scenario than the application.</summary>
    OtherConfiguration = 1,

    /// <summary>The image was compiled without -ffp-contract=off.</summary>
    FusedArithmetic = 2,

    PinsRefused = 3,
    CanRefused = 4,
    TaskRefused = 5,
    WatchdogRefused = 6,
    TimerRefused = 7,
    StartedBefore = 8,
}

/// <summary>What the native side counts.</summary>
public enum Counter
{
    Cycles = 0,
    BusOffs = 1,

    /// <summary>Received frames for which there was no room.</summary>
    LostFrames = 2,

    BusErrors = 3,

    /// <summary>How often frames were dropped instead of sent.</summary>
    SendFailures = 4,

    /// <summary>The CAN controller's own two, which fall again.</summary>
    TransmitErrorCounter = 5,

    ReceiveErrorCounter = 6,
}

/// <summary>The cycle that is compiled into the image, and runs there in a task of its own.</summary>
public static class NativeCycle
{
    /// <summary>The hash of the configuration that the image was built from.</summary>
    [MethodImpl(MethodImplOptions.InternalCall)]
    public static extern int ImageHash();

    /// <summary>Closes the brakes, opens the port and starts the cycle. Returns a <see cref="StartResult"/>.</summary>
    /// <remarks>The pin for signs of life is negative where there is none.</remarks>
    [MethodImpl(MethodImplOptions.InternalCall)]
    public static extern int Start(
        int hash,
        int bitrate,
        int canTxPin,
        int canRxPin,
        int emergencyStopPin,
        int brakeReleasePin,
        int statusLedPin,
        int alivePin
    );

    /// <summary>The node's state, as the host protocol numbers it.</summary>
    [MethodImpl(MethodImplOptions.InternalCall)]
    public static extern int State();

    /// <summary>The value of a <see cref="Counter"/>.</summary>
    [MethodImpl(MethodImplOptions.InternalCall)]
    public static extern int Count(int counter);

    [MethodImpl(MethodImplOptions.InternalCall)]
    public static extern void ShowStatus(bool lit);

    /// <summary>Sends a frame of eight bytes, but only after a start that was refused.</summary>
    [MethodImpl(MethodImplOptions.InternalCall)]
    public static extern void Announce(int id, int low, int high);
}
