namespace DcrCbf.Simulation.Devices;

/// <summary>Why a CANopen device refuses an SDO, by the codes of CiA 301.</summary>
internal enum SdoAbort
{
    None = 0,
    BadCommand = 0x05040001,
    BadAccess = 0x06010000,
    WriteOnly = 0x06010001,
    ReadOnly = 0x06010002,
    NoObject = 0x06020000,
    NotMappable = 0x06040041,
    MappingTooLong = 0x06040042,
    Incompatible = 0x06040043,
    BadLength = 0x06070010,
    NoSubIndex = 0x06090011,
    BadValue = 0x06090030,
    TooHigh = 0x06090031,
    TooLow = 0x06090032,
    GeneralError = 0x08000000,
    LocalControl = 0x08000021,
    WrongState = 0x08000022,
}

internal static class SdoAborts
{
    public static string Meaning(this SdoAbort code) =>
        code switch
        {
            SdoAbort.BadCommand => "the command is unknown",
            SdoAbort.BadAccess => "this access is not supported",
            SdoAbort.WriteOnly => "the object is write-only",
            SdoAbort.ReadOnly => "the object is read-only",
            SdoAbort.NoObject => "the object does not exist",
            SdoAbort.NotMappable => "the object cannot be mapped",
            SdoAbort.MappingTooLong => "the mapping is too long",
            SdoAbort.Incompatible => "it does not go with another parameter",
            SdoAbort.BadLength => "the object has another length",
            SdoAbort.NoSubIndex => "the sub-index does not exist",
            SdoAbort.BadValue => "the value is not allowed",
            SdoAbort.TooHigh => "the value is too high",
            SdoAbort.TooLow => "the value is too low",
            SdoAbort.GeneralError => "a general error",
            SdoAbort.LocalControl => "the drive is under local control",
            SdoAbort.WrongState => "the drive's present state forbids it",
            _ => "see the drive's manual",
        };
}
