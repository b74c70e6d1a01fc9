using System;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control;

/// <summary>Refuses settings that a step could not compute with, so that no step has to check them.</summary>
internal static class SettingsValidator
{
    private const float Tiny = 1e-9f;
    private const float Huge = 1e12f;

    public static void Validate(FilterSettings settings)
    {
        if (settings == null || settings.Joints == null || settings.Joints.Length != JointCount)
        {
            throw new ArgumentException("The settings need exactly four Joints.");
        }

        Require((int)settings.Command, 0f, 2f, "Command");
        Require((int)settings.Profile, 0f, settings.Command == DriveCommand.Torque ? 1f : 0f, "Profile");
        Require((int)settings.Method, 0f, 2f, "Method");
        Require(settings.Period, 1e-5f, 1f, "Period");
        Require(settings.Latency, 0f, 16.001f * settings.Period, "Latency");
        Require(settings.IterationLimit, 1f, 100f, "IterationLimit");
        for (int i = 0; i < JointCount; i++)
        {
            Validate(settings.Joints[i], settings, "Joints[" + i + "]");
        }

        if (settings.Site != null)
        {
            SiteValidator.Validate(settings);
        }
    }

    private static void Validate(JointSettings joint, FilterSettings settings, string name)
    {
        if (joint == null)
        {
            throw new ArgumentException(name + " is null.");
        }

        if (!joint.Continuous)
        {
            Require(joint.Lower, -Huge, Huge, name + ".Lower");
            Require(joint.Upper, joint.Lower, Huge, name + ".Upper");
            Require(joint.Margin, 0f, 0.5f * (joint.Upper - joint.Lower), name + ".Margin");
        }

        Require(joint.Lambda1, Tiny, Huge, name + ".Lambda1");
        Require(joint.ObserverPole, 0f, 0.9999f, name + ".ObserverPole");
        Require(joint.DisturbanceBound, 0f, Huge, name + ".DisturbanceBound");
        if (settings.Profile == Profile.Guarded)
        {
            Require(joint.SpeedLimit, Tiny, Huge, name + ".SpeedLimit");
            Require(joint.Braking, Tiny, Huge, name + ".Braking");
            Require(joint.ReturnSpeed, Tiny, Huge, name + ".ReturnSpeed");
        }

        if (settings.Command == DriveCommand.Torque)
        {
            ValidateForTorque(joint, settings.Profile, name);
        }
        else
        {
            ValidateForSpeed(joint, name);
        }
    }

    private static void ValidateForTorque(JointSettings joint, Profile profile, string name)
    {
        Require(joint.TorqueLimit, Tiny, Huge, name + ".TorqueLimit");
        Require(joint.Lambda2, Tiny, Huge, name + ".Lambda2");
        Require(joint.Kp, Tiny, Huge, name + ".Kp");
        Require(joint.Kd, Tiny, Huge, name + ".Kd");
        if (profile == Profile.Guarded)
        {
            Require(joint.AccelerationLimit, Tiny, Huge, name + ".AccelerationLimit");
            Require(joint.CouplingBudget, 0f, Huge, name + ".CouplingBudget");
            Require(joint.StartDisturbance, 0f, Huge, name + ".StartDisturbance");
            Require(joint.VelocityLag, 0f, 1f, name + ".VelocityLag");
            Require(joint.NoLoadSpeed, joint.NoLoadSpeed == 0f ? 0f : Tiny, Huge, name + ".NoLoadSpeed");
        }
    }

    private static void ValidateForSpeed(JointSettings joint, string name)
    {
        Require(joint.SpeedLag, 0f, 10f, name + ".SpeedLag");
        Require(joint.SpeedFactor, 1f, 10f, name + ".SpeedFactor");
        Require(joint.SpeedStep, Tiny, Huge, name + ".SpeedStep");
        Require(joint.Give, Tiny, Huge, name + ".Give");
    }

    public static void Require(float value, float least, float most, string name)
    {
        if (!Scalar.IsFinite(value) || value < least || value > most)
        {
            throw new ArgumentException(name + " is out of range.");
        }
    }
}
