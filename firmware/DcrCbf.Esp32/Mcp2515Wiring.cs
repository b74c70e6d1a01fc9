#if !NATIVE_CAN
using System.Device.Spi;
using DcrCbf.Generated;
using DcrCbf.Node;
using nanoFramework.Hardware.Esp32;

namespace DcrCbf.Esp32;

/// <summary>The SPI bus to the MCP2515.</summary>
internal static class Mcp2515Wiring
{
    /// <summary>The chip takes 10 MHz; this leaves room for a level shifter.</summary>
    private const int ClockHertz = 8000000;

    public static SpiBus Open()
    {
        const bool First = NodeConfiguration.SpiBus == 1;
        Configuration.SetPinFunction(NodeConfiguration.SckPin, First ? DeviceFunction.SPI1_CLOCK : DeviceFunction.SPI2_CLOCK);
        Configuration.SetPinFunction(NodeConfiguration.MosiPin, First ? DeviceFunction.SPI1_MOSI : DeviceFunction.SPI2_MOSI);
        Configuration.SetPinFunction(NodeConfiguration.MisoPin, First ? DeviceFunction.SPI1_MISO : DeviceFunction.SPI2_MISO);
        SpiDevice device = SpiDevice.Create(new SpiConnectionSettings(NodeConfiguration.SpiBus, NodeConfiguration.CsPin)
        {
            ClockFrequency = ClockHertz,
            Mode = SpiMode.Mode0,
            DataFlow = DataFlow.MsbFirst,
            Configuration = SpiBusConfiguration.FullDuplex,
        });
        return new SpiBus(device.Write, device.TransferFullDuplex);
    }
}
#endif
