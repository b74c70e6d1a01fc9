using DcrCbf.Node.Protocols.CanOpen;
using DcrCbf.Scenarios.CanOpen;
using static DcrCbf.Scenarios.CanOpen.PdoSlot;

namespace DcrCbf.Tuning.CanOpen;

/// <summary>One PDO as the node needs it.</summary>
/// <param name="Usual">The drive's PDO that has this identifier in CiA 301's predefined set.</param>
/// <param name="Type">The transmission type.</param>
internal sealed record WantedPdo(PdoSlot Usual, int Id, int Type, params MappedObject[] Content)
{
    public bool IsPolled => Type is CiA.SampledOnSyncSentOnRequest or CiA.OnRequest;
}

/// <summary>Finds a PDO of the drive for each that the node needs, maps it, and turns the others off.</summary>
internal sealed class PdoPlan(DeviceDescription device, SdoScript script)
{
    public void Arrange(WantedPdo[] wanted)
    {
        Dictionary<PdoSlot, WantedPdo> chosen = [];
        foreach (WantedPdo pdo in wanted)
        {
            Choose(pdo, chosen);
        }

        // First, because one of them may have an identifier that is wanted.
        foreach (PdoSlot spare in device.Pdos.Except(chosen.Keys))
        {
            if (spare.Transmits || wanted.Any(pdo => pdo.Id == (device.ValueOf(spare.IdKey) & IdBits)))
            {
                TurnOff(spare);
            }
        }

        foreach ((PdoSlot slot, WantedPdo pdo) in chosen.OrderBy(pair => pair.Key.IdKey))
        {
            Map(slot, pdo);
        }
    }

    private void Choose(WantedPdo pdo, Dictionary<PdoSlot, WantedPdo> chosen)
    {
        Array.ForEach(pdo.Content, NeedMappable);
        PdoSlot[] fitting =
        [
            .. from slot in device.Pdos.Except(chosen.Keys)
            where slot.Transmits == pdo.Usual.Transmits && CanTakeId(slot, pdo.Id) && CanCarry(slot, pdo.Content)
            orderby CanSendAsWanted(slot, pdo) descending, slot == pdo.Usual descending
            select slot,
        ];
        if (fitting.Length > 0)
        {
            chosen[fitting[0]] = pdo;
            return;
        }

        string kind = pdo.Usual.Transmits ? "TPDO" : "RPDO";
        string content = string.Join(" and ", pdo.Content.Select(mapped => ObjectKey.Describe(mapped.Key)));
        script.Lacks.Add($"has no {kind} that can be mapped to {content} under its usual identifier");

        // This is what the drive will refuse at boot.
        script.Expect(pdo.Usual.EntryKey(pdo.Content.Length - 1), pdo.Content[^1].Entry);
    }

    private void NeedMappable(MappedObject mapped)
    {
        if (script.Needs(mapped.Key) is { } entry && (!entry.Mappable || 8 * entry.Size != mapped.Bits))
        {
            script.Lacks.Add($"cannot put {ObjectKey.Describe(mapped.Key)} into a PDO as {mapped.Bits} bits");
        }
    }

    private bool CanTakeId(PdoSlot slot, int id) =>
        device.IsWritable(slot.IdKey) || (device.ValueOf(slot.IdKey) & ~NoRemoteRequestBit) == id;

    private bool CanCarry(PdoSlot slot, MappedObject[] content)
    {
        bool remappable = device.IsWritable(slot.CountKey);
        return device.CanHold(slot.CountKey, content.Length)
            && content.Index().All(item => CanHoldEntry(slot.EntryKey(item.Index), item.Item.Entry));

        bool CanHoldEntry(int key, int entry) => remappable ? device.CanHold(key, entry) : device.ValueOf(key) == entry;
    }

    private bool CanSendAsWanted(PdoSlot slot, WantedPdo pdo) =>
        device.CanHold(slot.TypeKey, pdo.Type) && (!pdo.IsPolled || device.AnswersRemoteRequestsFor(slot));

    /// <summary>
    /// CiA 301's procedure: invalidate the PDO, empty its mapping, fill it, count it, validate the PDO. What is
    /// read-only is left out.
    /// </summary>
    private void Map(PdoSlot slot, WantedPdo pdo)
    {
        bool switchable = device.IsWritable(slot.IdKey);
        int present = device[slot.IdKey]?.Value ?? pdo.Id;
        int remoteBit = RemoteRequestBit(slot, pdo);
        if (switchable)
        {
            script.Set(slot.IdKey, InvalidBit | remoteBit | present);
        }

        script.Set(slot.TypeKey, pdo.Type);
        if (switchable && slot.Transmits && device.IsWritable(slot.InhibitTimeKey))
        {
            script.Set(slot.InhibitTimeKey, 0);
        }

        Fill(slot, pdo.Content);
        if (switchable)
        {
            script.Set(slot.IdKey, remoteBit | pdo.Id);
        }
    }

    /// <summary>As the file has it. An unknown drive need not allow remote requests that will not come.</summary>
    private int RemoteRequestBit(PdoSlot slot, WantedPdo pdo)
    {
        int bit = device.ValueOf(slot.IdKey) & NoRemoteRequestBit;
        if (pdo.IsPolled && bit != 0 && device.AnswersRemoteRequests)
        {
            script.Lacks.Add($"answers no remote request for {slot}");
        }

        return device.Path is null && slot.Transmits && !pdo.IsPolled ? NoRemoteRequestBit : bit;
    }

    private void Fill(PdoSlot slot, MappedObject[] content)
    {
        if (!device.IsWritable(slot.CountKey))
        {
            return;
        }

        script.Set(slot.CountKey, 0);
        foreach ((int place, MappedObject mapped) in content.Index())
        {
            script.Set(slot.EntryKey(place), mapped.Entry);
        }

        script.Set(slot.CountKey, content.Length);
    }

    /// <summary>Whatever the file's default is, because the drive may have stored another.</summary>
    private void TurnOff(PdoSlot slot)
    {
        int present = device.ValueOf(slot.IdKey);
        if (device.Path is null)
        {
            script.Offer(slot.IdKey, InvalidBit | NoRemoteRequestBit | present);
        }
        else if (device.IsWritable(slot.IdKey))
        {
            script.Set(slot.IdKey, InvalidBit | present);
        }
        else if ((present & InvalidBit) == 0)
        {
            Silence(slot);
        }
    }

    /// <summary>For a PDO that stays valid.</summary>
    private void Silence(PdoSlot slot)
    {
        if (device.CanHold(slot.CountKey, 0))
        {
            script.Set(slot.CountKey, 0);
        }
        else if (slot.Transmits && device.CanHold(slot.TypeKey, CiA.OnRequest))
        {
            script.Set(slot.TypeKey, CiA.OnRequest);
        }
        else
        {
            script.Lacks.Add($"cannot turn {slot} off");
        }
    }
}
