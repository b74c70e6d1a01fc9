#if NATIVE_CAN
using DcrCbf.Generated;
using DcrCbf.Node.Hardware;
using nanoFramework.Device.Can;

namespace DcrCbf.Esp32;

/// <summary>
/// A CAN port on nanoFramework.Device.Can. The package allocates for each poll, and reports neither a frame's length
/// nor the controller's health, so a dead bus shows as a silent joint.
/// </summary>
internal sealed class DeviceCanPort : ICanPort
{
    private const int SkipLimit = 16;

    private readonly CanController controller = CanController.FromId(
        "CAN1",
        new CanSettings(
            BoardConfiguration.NativePrescaler,
            BoardConfiguration.NativePhase1,
            BoardConfiguration.NativePhase2,
            BoardConfiguration.NativeJumpWidth
        )
    );

    private readonly CanMessage[] byLength = new CanMessage[9];

    public DeviceCanPort()
    {
        for (int length = 0; length <= 8; length++)
        {
            byLength[length] = new CanMessage(0, CanMessageIdType.SID, CanMessageFrameType.Data, new byte[length]);
        }
    }

    public CanHealth Check() => CanHealth.Good;

    public void Send(int id, int length, int low, int high)
    {
        CanMessage message = byLength[length];
        message.Id = (uint)(id & (id < 0 ? 0x1FFFFFFF : 0x7FF));
        message.IdentifierType = id < 0 ? CanMessageIdType.EID : CanMessageIdType.SID;
        message.FrameType = id >= CanFrame.Remote ? CanMessageFrameType.RemoteRequest : CanMessageFrameType.Data;
        byte[] data = message.Message;
        for (int i = 0; i < length; i++)
        {
            data[i] = (byte)((i < 4 ? low : high) >> 8 * (i & 3));
        }

        controller.WriteMessage(message);
    }

    public bool Receive(CanFrame frame)
    {
        for (int i = 0; i < SkipLimit; i++)
        {
            CanMessage message = controller.GetMessage();
            if (message == null)
            {
                return false;
            }

            if (message.FrameType == CanMessageFrameType.Data)
            {
                byte[] data = message.Message;
                bool extended = message.IdentifierType == CanMessageIdType.EID;
                frame.Id = (int)message.Id | (extended ? CanFrame.Extended : 0);
                frame.Length = 8;
                frame.Low = data[0] | data[1] << 8 | data[2] << 16 | data[3] << 24;
                frame.High = data[4] | data[5] << 8 | data[6] << 16 | data[7] << 24;
                return true;
            }
        }

        return false;
    }
}
#endif
