using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;

namespace DcrCbf.Node.Supervision;

/// <summary>Holds one joint's positions against its speed commands.</summary>
internal sealed class CommandMonitor
{
    private readonly TravelSettings settings;
    private readonly TravelMonitor travel;
    private readonly StallDetector stall;

    public CommandMonitor(TravelSettings settings)
    {
        this.settings = settings;
        travel = new TravelMonitor(settings);
        stall = new StallDetector(settings);
    }

    public void Restart(float position)
    {
        travel.Restart(position);
        stall.Restart(position);
    }

    public void Rebase(float shift)
    {
        travel.Rebase(shift);
        stall.Rebase(shift);
    }

    public FaultCode Check(float position, float command)
    {
        if (stall.IsFrozen(position, command))
        {
            return FaultCode.StaleJoint;
        }

        travel.Follow(position, command);
        return travel.Uncommanded > settings.Tolerance ? FaultCode.UncommandedMotion : FaultCode.None;
    }
}
