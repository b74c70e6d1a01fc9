namespace DcrCbf.Simulation.Devices;

/// <summary>Why a CANopen device refuses an SDO, by the codes of CiA 301.</summary>
internal enum SdoAbort
{
    None = 0,
    BadCommand = 0x05040001,
    BadAccess = 0x06010000,
    ReadOnly = 0x06010002,
    NoObject = 0x06020000,
    NotMappable = 0x06040041,
    MappingTooLong = 0x06040042,
    BadLength = 0x06070010,
    BadValue = 0x06090030,
}
