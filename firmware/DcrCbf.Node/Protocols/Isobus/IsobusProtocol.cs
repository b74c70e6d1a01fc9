using System.Runtime.CompilerServices;
using DcrCbf.Node.Can;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Protocols.CanOpen;
using DcrCbf.Node.Sensors;
using DcrCbf.Node.Settings;
using static DcrCbf.Control.Numerics.Dimensions;
using static DcrCbf.Node.Protocols.Isobus.Iso11783;

namespace DcrCbf.Node.Protocols.Isobus;

/// <summary>ISO 11783's auxiliary valves, and the angle sensors that share their bus.</summary>
internal sealed class IsobusProtocol : Protocol
{
    /// <summary>The parameter group, but for the four bits that hold a valve's number.</summary>
    private const int GroupFamilyBits = GroupBits & ~(MostValveNumber << 8);

    private readonly NodeSettings settings;
    private readonly AddressClaim claim;

    /// <summary>Where each joint's sensors begin among all.</summary>
    private readonly int[] firstSensor = new int[JointCount + 1];

    public IsobusProtocol(NodeSettings settings)
    {
        this.settings = settings;
        claim = new AddressClaim(settings);
        for (int i = 0; i < JointCount; i++)
        {
            firstSensor[i + 1] = firstSensor[i] + settings.Axes[i].Sensors.Length;
        }

        Sensors = new AngleSensor[firstSensor[JointCount]];
        for (int i = 0; i < JointCount; i++)
        {
            for (int k = 0; k < settings.Axes[i].Sensors.Length; k++)
            {
                Sensors[firstSensor[i] + k] = new AngleSensor(settings.Axes[i].Sensors[k]);
            }
        }
    }

    /// <summary>A report's parameter group names its valve, whichever station sends it.</summary>
    public override int NodeBits => GroupBits;

    public override int MessageBits => 0;

    public override int FeedbackId(int joint) => Id(ControlPriority, EstimatedFlow + settings.Axes[joint].NodeId, 0);

    public override Drive CreateDrive(ICanPort port, int joint)
    {
        AxisSettings axis = settings.Axes[joint];
        var angle = new JointAngle(axis.Valve, Sensors[firstSensor[joint]], CarrierSensor(joint));
        return new Valve(port, FeedbackId(joint), settings, axis, claim, angle);
    }

    public override void Synchronise(ICanPort port)
    {
        claim.BeginCycle(port);
        foreach (AngleSensor sensor in Sensors)
        {
            if (sensor.Settings.NodeId != 0 && !sensor.HasReading)
            {
                Start(port, sensor.Settings.NodeId);
            }

            sensor.BeginCycle();
        }

        if (settings.AnswerOnSync)
        {
            port.Send(CiA.Sync, 0, 0, 0);
        }
    }

    public override void Overhear(CanFrame frame) => claim.Overhear(frame);

    /// <summary>Where sensors have identifiers of both kinds, the standard ones share the host's filter.</summary>
    public override AcceptanceFilter Wanted(int hostId, int hostBits)
    {
        int sensorId = Sensors[0].Settings.Id;
        foreach (AngleSensor sensor in Sensors)
        {
            sensorId = sensor.Settings.Id < 0 ? sensor.Settings.Id : sensorId;
        }

        int varyingBits = hostBits;
        foreach (AngleSensor sensor in Sensors)
        {
            int filterId = (sensor.Settings.Id < 0) == (sensorId < 0) ? sensorId : hostId;
            varyingBits |= AcceptanceFilter.FirstBits(sensor.Settings.Id) ^ AcceptanceFilter.FirstBits(filterId);
        }

        return new AcceptanceFilter(sensorId, hostId, varyingBits)
        {
            RareMask = GroupFamilyBits,
            RareIds = new[]
            {
                Id(0, EstimatedFlow, 0),
                Id(0, AddressClaimed + Everyone, 0),
                Id(0, Request + Everyone, 0),
                Id(0, Request + claim.Address, 0),
            },
        };
    }

    /// <summary>A CANopen sensor is silent after each of its boots until it is started.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Start(ICanPort port, int nodeId) => port.Send(CiA.Nmt, 2, CiA.NmtStart | (nodeId << 8), 0);

    private AngleSensor CarrierSensor(int joint)
    {
        if (settings.Axes[joint].Valve.CarrierShare == 0f)
        {
            return null;
        }

        return Sensors[settings.Axes[joint].Sensors.Length > 1 ? firstSensor[joint] + 1 : firstSensor[joint - 1]];
    }
}
