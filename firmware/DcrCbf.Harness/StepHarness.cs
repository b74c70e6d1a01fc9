using System;
using DcrCbf.Generated;

namespace DcrCbf.Harness;

/// <summary>Runs on nanoCLR under callgrind, which closes a count at each call of GC.SuppressFinalize.</summary>
internal static class StepHarness
{
    private const int Joints = 4;

    /// <summary>One count for the start-up, then two for each step: its preparation, and the step.</summary>
    /// <param name="values">For each step: position, velocity, then a target and 0, or a desired torque and 1.</param>
    public static void Count(float[] values)
    {
        var steps = new SpecialisedSteps();
        float[] position = new float[Joints];
        float[] velocity = new float[Joints];
        float[] wish = new float[Joints];
        for (int first = 0; first < values.Length; first += 3 * Joints + 1)
        {
            GC.SuppressFinalize(steps);
            Array.Copy(values, first, position, 0, Joints);
            Array.Copy(values, first + Joints, velocity, 0, Joints);
            Array.Copy(values, first + 2 * Joints, wish, 0, Joints);
            int isTorque = (int)values[first + 3 * Joints];
            steps.Reset(position);
            GC.SuppressFinalize(steps);
            steps.Step(position, velocity, wish, isTorque);
        }

        GC.SuppressFinalize(steps);
    }
}
