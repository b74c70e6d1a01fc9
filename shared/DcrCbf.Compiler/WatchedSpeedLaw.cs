using DcrCbf.Control;
using DcrCbf.Control.Laws;
using DcrCbf.Control.Speeds;

namespace DcrCbf.Compiler;

/// <summary>A simulation sees a torque law's steps through its model. This law has none, and so tells of them.</summary>
internal sealed class WatchedSpeedLaw(FilterSettings settings, Action stepping) : SpeedLaw(settings)
{
    public override FilterStatus Step(float[] position, float[] velocity, Demand demand)
    {
        stepping();
        return base.Step(position, velocity, demand);
    }

    protected override void Restart(float[] position)
    {
        stepping();
        base.Restart(position);
    }
}
