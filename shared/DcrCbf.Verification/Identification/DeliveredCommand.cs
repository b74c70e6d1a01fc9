namespace DcrCbf.Verification.Identification;

/// <summary>
/// What a drive makes of its commands, after a delay and a first-order lag. Each value is the exact mean under the
/// triangle over which <see cref="Series.Curvature"/> gives the acceleration, so the two can be set against each other.
/// </summary>
internal sealed class DeliveredCommand
{
    private readonly double period;

    /// <summary>The share of a period that passes before the command changes.</summary>
    private readonly double phase;

    /// <summary>The command that takes effect within each cycle.</summary>
    private readonly double[] command;

    public DeliveredCommand(MotionLog log, int joint)
    {
        period = log.Period;
        double delay = log.CommandDelay[joint] / period;
        int wholeCycles = (int)Math.Floor(delay);
        phase = delay - wholeCycles;
        double[] sent = log.Commands(joint);
        command = Series.Of(log.Count, k => sent.At(k - wholeCycles));
    }

    /// <summary>
    /// With τ + T·τ′ = u, τ = u − T·u′ + T²·τ″. A fit may try a negative T, which drops the last term.
    /// </summary>
    public double[] Means(double lag)
    {
        double[] curvature = lag > 0 ? Lagged(lag).Curvature(period) : new double[command.Length];
        return Series.Of(command.Length, k => MeanCommand(k) - lag * MeanRate(k) + lag * lag * curvature[k]);
    }

    private double MeanCommand(int cycle)
    {
        double early = 0.5 * phase * phase;
        double late = 0.5 * (1 - phase) * (1 - phase);
        return early * command.At(cycle - 2) + (1 - early - late) * command.At(cycle - 1) + late * command[cycle];
    }

    private double MeanRate(int cycle) => (MeanOverPeriod(cycle) - MeanOverPeriod(cycle - 1)) / period;

    private double MeanOverPeriod(int cycle) => phase * command.At(cycle - 1) + (1 - phase) * command.At(cycle);

    /// <summary>What is delivered at the start of each cycle.</summary>
    private double[] Lagged(double lag)
    {
        double keptBeforeChange = Math.Exp(-phase * period / lag);
        double keptAfterChange = Math.Exp(-(1 - phase) * period / lag);
        double[] lagged = new double[command.Length];
        double delivered = command[0];
        for (int k = 0; k < command.Length; k++)
        {
            lagged[k] = delivered;
            delivered = double.Lerp(command.At(k - 1), delivered, keptBeforeChange);
            delivered = double.Lerp(command[k], delivered, keptAfterChange);
        }

        return lagged;
    }
}
