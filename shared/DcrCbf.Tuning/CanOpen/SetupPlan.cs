using DcrCbf.Node.Protocols.CanOpen;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.CanOpen;
using DcrCbf.Scenarios.Options;
using static DcrCbf.Scenarios.CanOpen.ObjectKey;

namespace DcrCbf.Tuning.CanOpen;

/// <summary>How the node sets one drive up with what that drive has, and what it lacks.</summary>
public sealed class SetupPlan
{
    /// <summary>The drive's own heartbeat comes once in this many periods.</summary>
    public const int HeartbeatPeriods = 10;

    /// <summary>What a drive may do when it loses the node, the best first.</summary>
    private static readonly int[] LossReactions = [CiA.QuickStopOnLoss, CiA.FaultOnLoss, CiA.DisableOnLoss];

    private readonly ScenarioFile scenario;
    private readonly DeviceDescription device;
    private readonly SdoScript script;
    private readonly int joint;
    private readonly int nodeId;

    public SetupPlan(ScenarioFile scenario, int joint)
    {
        this.scenario = scenario;
        this.joint = joint;
        nodeId = scenario.Drives.NodeId[joint];
        device = scenario.CanOpen.Devices[joint];
        script = new SdoScript(device, AssumedDrive.Describe(nodeId));

        // The drive may still be enabled from before a reset of the board.
        script.Set(ControlWord, CiA.QuickStop);
        CompareUnits();
        new PdoPlan(device, script).Arrange(WantedPdos());
        SetMode();
        SetSync();
        SetQuickStop();
        SetHeartbeats();
        script.Set(Target.Key, 0);
    }

    /// <summary>Each completes the sentence "The drive …".</summary>
    public IEnumerable<string> Lacks => script.Lacks.Distinct();

    /// <summary>Whether the drive can be told to stop when the node's heartbeat is lost.</summary>
    public bool StopsOnLoss => LossReactions.Any(reaction => device.CanHold(AbortConnection, reaction));

    public CanOpenSettings Settings =>
        new()
        {
            Setup = [.. script.Required, .. script.Optional],
            RequiredSteps = script.Required.Count,
            VelocityScale = (float)scenario.CanOpen.VelocityScale[joint],
            MayStayInQuickStop = !EndsQuickStopDisabled,
        };

    private bool TakesTorque => scenario.Commands.IsTorque;

    private MappedObject Target => TakesTorque ? MappedObject.TargetTorque : MappedObject.TargetVelocity;

    private int PeriodMicroseconds => (int)Math.Round(scenario.Period * 1e6);

    /// <summary>A drive whose file has another option may refuse this one, whatever limits the file states.</summary>
    private bool EndsQuickStopDisabled => device.ValueOf(QuickStopOption) == CiA.QuickStopThenDisable;

    /// <summary>Another unit than the scenario's would scale every torque or velocity wrongly.</summary>
    private void CompareUnits()
    {
        if (TakesTorque && device[RatedTorque] is not null)
        {
            script.Expect(RatedTorque, scenario.Drives.RatedMillinewtonMetres(joint));
        }

        if (CanOpenTuning.VelocityCode(scenario, joint) is { } code)
        {
            script.Expect(ObjectKey.VelocityUnit, code);
        }
    }

    /// <summary>Drives that answer the SYNC are asked for their status word by SDO.</summary>
    private WantedPdo[] WantedPdos()
    {
        bool polled = scenario.Drives.Answers != Answers.Sync;
        var command = new WantedPdo(
            new PdoSlot(Transmits: false, 1),
            CiA.ReceivePdo1 + nodeId,
            scenario.DelaysTorque ? CiA.OnSync : CiA.OnEvent,
            MappedObject.ControlWord,
            Target
        );
        var reading = new WantedPdo(
            new PdoSlot(Transmits: true, 1),
            CiA.TransmitPdo1 + nodeId,
            polled ? CiA.SampledOnSyncSentOnRequest : CiA.OnSync,
            MappedObject.Position,
            MappedObject.Velocity
        );
        var status = new WantedPdo(
            new PdoSlot(Transmits: true, 2),
            CiA.TransmitPdo2 + nodeId,
            CiA.OnRequest,
            MappedObject.StatusWord
        );
        script.Needs(StatusWord);
        return polled ? [command, reading, status] : [command, reading];
    }

    private void SetMode()
    {
        (int mode, string name) = TakesTorque
            ? (CiA.CyclicSynchronousTorque, "torque")
            : (CiA.CyclicSynchronousVelocity, "velocity");
        script.Set(Mode, mode);
        if (!device.HasMode(mode))
        {
            script.Lacks.Add($"has no cyclic synchronous {name} mode in {Describe(SupportedModes)}");
        }

        if (device[InterpolationPeriod] is not null)
        {
            // As a value and a power of ten.
            bool fine = PeriodMicroseconds % 1000 != 0;
            script.Set(InterpolationPeriod, PeriodMicroseconds / (fine ? 100 : 1000));
            script.Set(InterpolationExponent, fine ? -4 : -3);
        }
    }

    /// <summary>Only where the file has the drive produce a SYNC, or expect another than the node's.</summary>
    private void SetSync()
    {
        // The highest bit of the identifier has no meaning.
        if (device[SyncId]?.Value is { } id && (id & int.MaxValue) != CiA.Sync)
        {
            script.Set(SyncId, CiA.Sync);
        }

        if (device.ValueOf(SyncPeriod) != 0)
        {
            script.Set(SyncPeriod, PeriodMicroseconds);
        }
    }

    private void SetQuickStop()
    {
        if (EndsQuickStopDisabled)
        {
            script.Set(QuickStopOption, CiA.QuickStopThenDisable);
        }
        else
        {
            script.Offer(QuickStopOption, CiA.QuickStopThenDisable);
        }
    }

    private void SetHeartbeats()
    {
        if (StopsOnLoss)
        {
            script.Set(AbortConnection, LossReactions.First(reaction => device.CanHold(AbortConnection, reaction)));
        }

        int watchdogMilliseconds = (int)Math.Round(scenario.Drives.Watchdog * 1e3);
        script.Set(ConsumerHeartbeat, scenario.Can.NodeId << 16 | watchdogMilliseconds);
        script.Set(ProducerHeartbeat, HeartbeatPeriods * PeriodMicroseconds / 1000);
    }
}
