using System.Runtime.CompilerServices;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Node.Supervision;

/// <summary>Stands in for the filter on an arm without brakes, and lets go of each joint that fails.</summary>
internal sealed class Springs
{
    private readonly JointSpring[] joints = new JointSpring[JointCount];
    private readonly Sequencer sequencer;
    private readonly JointReadings readings;
    private readonly float[] torque;

    public Springs(NodeSettings settings, Sequencer sequencer, Drive[] drives, JointReadings readings, float[] torque)
    {
        this.sequencer = sequencer;
        this.readings = readings;
        this.torque = torque;
        for (int i = 0; i < JointCount; i++)
        {
            joints[i] = new JointSpring(settings.Axes[i], drives[i], settings.PeriodMicroseconds / 1e6f);
        }
    }

    /// <summary>Takes the arm over where it is, with the torques that carried it.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Engage(float[] load)
    {
        for (int i = 0; i < JointCount; i++)
        {
            joints[i].Engage(readings.Position[i], readings.Velocity[i], load[i]);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void TakeReadings()
    {
        for (int i = 0; i < JointCount; i++)
        {
            FaultCode fault = joints[i].Follow();
            if (fault != FaultCode.None)
            {
                joints[i].LetGo();
                sequencer.Raise(fault, i);
            }

            readings.Position[i] = joints[i].State.Position;
            readings.Velocity[i] = joints[i].State.Velocity;
        }
    }

    /// <summary>Sets the torques, and tells what each spring carries. False once no joint is left to hold.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public bool Step(float[] velocity, float[] load)
    {
        bool holdsAny = false;
        for (int i = 0; i < JointCount; i++)
        {
            JointSpring joint = joints[i];
            if (i == sequencer.DroppedJoint)
            {
                joint.LetGo();
            }

            joint.Move(velocity[i]);
            joint.AdaptPreload();
            load[i] = joint.IsHeld ? joint.Load : 0f;
            torque[i] = joint.IsHeld ? joint.Torque : 0f;
            holdsAny |= joint.IsHeld;
        }

        return holdsAny;
    }
}
