using DcrCbf.Node.Protocols.CanOpen;
using static DcrCbf.Scenarios.CanOpen.ObjectKey;

namespace DcrCbf.Scenarios.CanOpen;

/// <summary>The drive of a scenario that names no EDS file: it has all that the node can use.</summary>
public static class AssumedDrive
{
    /// <summary>Between the identifiers that CiA 301 predefines for two PDOs in a row.</summary>
    private const int PdoSpacing = 0x100;

    private const int MostMapped = 3;
    private const int Modes = 1 << (CiA.CyclicSynchronousTorque - 1) | 1 << (CiA.CyclicSynchronousVelocity - 1);

    public static DeviceDescription Describe(int nodeId)
    {
        var entries = new Dictionary<int, ObjectEntry>
        {
            [ControlWord] = new(2) { Mappable = true },
            [StatusWord] = new(2) { Mappable = true, Writable = false },
            [Mode] = new(1, Signed: true) { Mappable = true },
            [ActualPosition] = new(4, Signed: true) { Mappable = true, Writable = false },
            [ActualVelocity] = new(4, Signed: true) { Mappable = true, Writable = false },
            [TargetTorque] = new(2, Signed: true) { Mappable = true },
            [TargetVelocity] = new(4, Signed: true) { Mappable = true },
            [RatedTorque] = new(4) { Writable = false },
            [ConsumerHeartbeat] = new(4),
            [ProducerHeartbeat] = new(2),
            [AbortConnection] = new(2, Signed: true),
            [QuickStopOption] = new(2, Signed: true) { Value = CiA.QuickStopThenDisable },
            [InterpolationPeriod] = new(1) { Value = 1 },
            [InterpolationExponent] = new(1, Signed: true) { Value = -3 },
            [SupportedModes] = new(4) { Value = Modes, Writable = false },
        };
        AddPdo(new PdoSlot(Transmits: false, 1), CiA.OnEvent, MappedObject.ControlWord);
        AddPdo(new PdoSlot(Transmits: true, 1), CiA.OnEvent, MappedObject.StatusWord);
        AddPdo(new PdoSlot(Transmits: true, 2), CiA.OnEvent, MappedObject.StatusWord);

        // As on many drives, these two answer every SYNC until they are turned off.
        AddPdo(new PdoSlot(Transmits: true, 3), CiA.OnSync, MappedObject.Position);
        AddPdo(new PdoSlot(Transmits: true, 4), CiA.OnSync, MappedObject.Velocity);
        return new DeviceDescription(Path: null, entries, Bitrates: []);

        void AddPdo(PdoSlot pdo, int type, MappedObject mapped)
        {
            int firstId = pdo.Transmits ? CiA.TransmitPdo1 : CiA.ReceivePdo1;
            entries[pdo.IdKey] = new(4) { Value = firstId + PdoSpacing * (pdo.Number - 1) + nodeId };
            entries[pdo.TypeKey] = new(1) { Value = type };
            entries[pdo.CountKey] = new(1) { Value = 1 };
            for (int place = 0; place < MostMapped; place++)
            {
                entries[pdo.EntryKey(place)] = new(4) { Value = place == 0 ? mapped.Entry : 0 };
            }
        }
    }
}
