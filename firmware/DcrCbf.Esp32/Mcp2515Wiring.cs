#if !NATIVE_CAN
using System.Device.Spi;
using DcrCbf.Generated;
using DcrCbf.Node.Hardware;
using nanoFramework.Hardware.Esp32;

namespace DcrCbf.Esp32;

/// <summary>The SPI bus to the MCP2515.</summary>
internal static class Mcp2515Wiring
{
    private const byte ResetInstruction = 0xC0;

    public static SpiBus Open()
    {
        const bool First = BoardConfiguration.SpiBus == 1;
        Configuration.SetPinFunction(
            BoardConfiguration.SckPin,
            First ? DeviceFunction.SPI1_CLOCK : DeviceFunction.SPI2_CLOCK
        );
        Configuration.SetPinFunction(
            BoardConfiguration.MosiPin,
            First ? DeviceFunction.SPI1_MOSI : DeviceFunction.SPI2_MOSI
        );
        Configuration.SetPinFunction(
            BoardConfiguration.MisoPin,
            First ? DeviceFunction.SPI1_MISO : DeviceFunction.SPI2_MISO
        );
        SpiDevice device = SpiDevice.Create(
            new SpiConnectionSettings(BoardConfiguration.SpiBus, BoardConfiguration.CsPin)
            {
                ClockFrequency = BoardConfiguration.SpiClockHertz,
                Mode = SpiMode.Mode0,
                DataFlow = DataFlow.MsbFirst,
                Configuration = SpiBusConfiguration.FullDuplex,
            }
        );

        // A transfer of one byte allocates, so the driver cannot send this one itself.
        device.WriteByte(ResetInstruction);
        return new SpiBus(device.Write, device.TransferFullDuplex);
    }
}
#endif
