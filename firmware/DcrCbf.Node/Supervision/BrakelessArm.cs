using System.Runtime.CompilerServices;
using DcrCbf.Control;
using DcrCbf.Control.Laws;
using DcrCbf.Control.Numerics;
using DcrCbf.Node.Host;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using DcrCbf.Node.Traffic;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Node.Supervision;

/// <summary>The phases in which the drives do what brakes would: they hold the arm, and lower it to let go.</summary>
internal sealed class BrakelessArm
{
    public readonly Springs Springs;

    private readonly NodeSettings settings;
    private readonly Sequencer sequencer;
    private readonly JointReadings readings;
    private readonly MotionControl control;
    private readonly MotionCommand motion;
    private readonly ControlLaw law;
    private readonly int cyclesPerSecond;
    private readonly Descent[] descents = new Descent[JointCount];

    /// <summary>The torque that holds each joint still, without what a table or friction carries.</summary>
    private readonly float[] load = Vector.Create();

    private bool springsEngaged;

    public BrakelessArm(
        NodeSettings settings,
        Sequencer sequencer,
        DriveBus bus,
        JointReadings readings,
        MotionControl control,
        MotionCommand motion
    )
    {
        this.settings = settings;
        this.sequencer = sequencer;
        this.readings = readings;
        this.control = control;
        this.motion = motion;
        law = control.Law;
        cyclesPerSecond = 1000000 / settings.PeriodMicroseconds;
        Springs = new Springs(settings, sequencer, bus.Drives, readings, law.Command);
        for (int i = 0; i < JointCount; i++)
        {
            descents[i] = new Descent(settings.Axes[i], cyclesPerSecond);
        }
    }

    /// <summary>Follows the filter's step, if there was one, and comes before the torques go out.</summary>
    public void Step()
    {
        if (sequencer.OnSprings)
        {
            StepSprings();
        }
        else
        {
            springsEngaged = false;
            NoteLoad();
        }

        if (sequencer.Phase != Phase.Following)
        {
            Advance();
        }
    }

    private void StepSprings()
    {
        if (!springsEngaged)
        {
            springsEngaged = true;
            Springs.Engage(load);
        }

        if (!Springs.Step(control.OwnVelocity, load))
        {
            sequencer.Shut(Phase.Tripped);
        }
    }

    /// <summary>G − d̂, of the last step that gave numbers.</summary>
    private void NoteLoad()
    {
        if (control.Status == FilterStatus.InvalidInput)
        {
            return;
        }

        for (int i = 0; i < JointCount; i++)
        {
            load[i] = law.Dynamics.Bias[i] - law.Dynamics.Coupling[i] - law.DisturbanceEstimate[i];
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Advance()
    {
        Vector.Clear(control.OwnVelocity);
        switch (sequencer.Phase)
        {
            case Phase.Waiting:
                AwaitMotion();
                break;
            case Phase.Braking:
                AwaitStandstill();
                break;
            case Phase.Holding:
            case Phase.Propping:
                AwaitStop();
                break;
            case Phase.Lowering:
            case Phase.Sinking:
                Lower();
                break;
        }
    }

    private void AwaitMotion()
    {
        if (motion.Mode != MotionMode.None && sequencer.BrakesReleased)
        {
            sequencer.Enter(Phase.Following);
        }
        else if (sequencer.CyclesInPhase >= Startup.MostReadySeconds * cyclesPerSecond)
        {
            sequencer.Raise(FaultCode.HostLost);
        }
    }

    private void AwaitStandstill()
    {
        if (control.AtStandstill)
        {
            bool lowers = sequencer.Fault == FaultCode.None || sequencer.ParkAfterStop;
            sequencer.Enter(lowers ? Phase.Lowering : Phase.Holding);
        }
        else if (sequencer.CyclesInPhase >= settings.StopTimeoutCycles)
        {
            sequencer.Raise(FaultCode.StopTimeout);
        }
    }

    private void AwaitStop()
    {
        if (sequencer.ParkAfterStop)
        {
            sequencer.Enter(sequencer.OnSprings ? Phase.Sinking : Phase.Lowering);
        }
    }

    private void Lower()
    {
        bool isDown = true;
        for (int i = 0; i < JointCount; i++)
        {
            if (sequencer.CyclesInPhase <= 1)
            {
                descents[i].Restart(readings.Position[i]);
            }

            control.OwnVelocity[i] = descents[i].Step(readings.Position[i], load[i]);
            isDown &= descents[i].IsDown;
        }

        if (isDown || sequencer.CyclesInPhase >= settings.LoweringCycles)
        {
            sequencer.Shut(sequencer.Fault == FaultCode.None ? Phase.Idle : Phase.Tripped);
        }
    }
}
