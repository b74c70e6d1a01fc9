using DcrCbf.Dynamics;
using DcrCbf.Node;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Tuning;

/// <summary>Derives the node's settings: timeouts, plausibility bounds and the scaling of messages.</summary>
public static class NodeTuning
{
    /// <summary>A bound that nothing plausible reaches, for a monitor that is off.</summary>
    private const double Off = 1e9;

    public static NodeSettings Derive(ScenarioFile scenario, FilterTuning tuning)
    {
        double period = scenario.Period;
        int Cycles(double seconds) => (int)Math.Min(Math.Ceiling(seconds / period - 1e-6), 1e9);
        double slowestStop = PerJoint.Indices.Max(i => scenario.Limits.Velocity[i] / tuning.Braking[i]);
        return new NodeSettings
        {
            PeriodMicroseconds = (int)Math.Round(period * 1e6),
            DelayTorque = scenario.DelaysTorque,
            Protocol = scenario.Drives.Protocol,
            AnswerOnSync = scenario.Drives.Answers == Answers.Sync,
            ControllerNodeId = scenario.Can.NodeId,
            WatchdogMilliseconds = (int)Math.Round(scenario.Drives.Watchdog * 1e3),
            AnswerTimeoutMicroseconds = (int)((scenario.Supervisor.AnswerTimeout ?? 0.12 * period) * 1e6),
            HostBaseId = scenario.Can.HostId,
            HostTimeoutCycles = Cycles(scenario.Supervisor.HostTimeout ?? Math.Max(0.2, 10 * period)),
            BrakeOpenCycles = Cycles(scenario.Latency - scenario.Brakes.OpenTime),
            BrakeCloseCycles = Cycles(scenario.Brakes.CloseTime) + 2,
            StopTimeoutCycles = Cycles(1 + 1.5 * slowestStop),
            InfeasibleCycles = scenario.Monitored
                ? Math.Max(1, Cycles(scenario.Supervisor.InfeasibleTime))
                : int.MaxValue,
            Axes = PerJoint.Of(i => Axis(scenario, tuning.Exposures[i], i)),
        };
    }

    private static AxisSettings Axis(ScenarioFile scenario, Exposure exposure, int i)
    {
        (JointLimits limits, DriveOptions drives, SupervisorOptions options) = (
            scenario.Limits,
            scenario.Drives,
            scenario.Supervisor
        );
        (double period, double speed, bool endless) = (scenario.Period, limits.Velocity[i], limits.IsEndless(i));
        bool counts = drives.Protocol == DriveProtocol.CanOpen,
            ranged = scenario.Monitored && !endless;
        float Monitor(double? chosen, double derived) => (float)(chosen ?? (scenario.Monitored ? derived : Off));

        // An unforeseen acceleration shows for about two periods before the observer has it.
        double velocityJump = 2 * period * (exposure.Size + exposure.Step) + 0.1 * speed + 12 * exposure.VelocityNoise;

        // A cycle may come half a period late.
        double positionJump = period * (velocityJump + 0.5 * speed) + 12 * exposure.PositionNoise;

        // The sampled speed can differ from the mean over a period, so a frozen position is suspect only above 1 % of full speed.
        double reach = endless ? 0 : Math.Max(Math.Abs(limits.Lower[i]), Math.Abs(limits.Upper[i])) + limits.Range(i);
        return new AxisSettings
        {
            NodeId = drives.NodeId[i],
            Continuous = endless,
            GearRatio = (float)drives.GearRatio[i],
            Offset = (float)(
                endless ? Math.IEEERemainder(drives.Offset[i], AxisSettings.WindowTurns * Math.Tau) : drives.Offset[i]
            ),
            CountsPerTurn = (int)drives.CountsPerTurn[i],
            ZeroCounts = counts ? unchecked((int)(long)Math.Round(-drives.Offset[i] * drives.CountsPerUnit(i))) : 0,
            WindowCounts =
                counts && endless
                    ? (int)Math.Round(AxisSettings.WindowTurns * Math.Tau * Math.Abs(drives.CountsPerUnit(i)))
                    : 0,
            RatedTorque = drives.RatedMillinewtonMetres(i),
            LowestReading = (float)(ranged ? limits.Lower[i] - limits.Slack(i) : -Off),
            HighestReading = (float)(ranged ? limits.Upper[i] + limits.Slack(i) : Off),
            FastestReading = Monitor(null, 10 * speed),
            PositionJump = Monitor(options.PositionJump?[i], positionJump),
            VelocityJump = Monitor(options.VelocityJump?[i], velocityJump),
            FrozenTravel = Monitor(
                null,
                10 * exposure.PositionNoise
                    + period * (16 * exposure.VelocityNoise + 0.1 * speed)
                    + 1e-6 * (endless ? 1000 : reach)
            ),
            VelocityResolution = Monitor(
                options.VelocityResolution?[i],
                counts ? 4 / Math.Abs(drives.CountsPerUnit(i)) : 1e-6 * speed
            ),
            DeafSurprise = Monitor(options.VelocityResolution?[i], (counts ? 0.01 : 1e-6) * speed),

            // In whole counts a creep does repeat its speed, until the encoder's next step.
            DeafTravel = counts
                ? (float)(
                    1.5 * Math.Max(scenario.Envelope.Plant.EncoderResolution[i], 1 / Math.Abs(drives.CountsPerUnit(i)))
                )
                : 0,
            StandstillSpeed = (float)(0.02 * speed + 3 * exposure.VelocityNoise),
            DisturbanceLimit = Monitor(
                options.DisturbanceLimit?[i],
                0.5 * limits.Effort[i] + 2 * scenario.Envelope.Disturbance.Total(i)
            ),
            PositionStep = (float)(
                (endless ? AxisSettings.Window / 2 : Math.Pow(2, Math.Ceiling(Math.Log2(reach)))) / (1 << 23)
            ),
            VelocityStep = (float)(2 * speed / 32767),
            AccelerationStep = (float)(10 * speed / 2047),
            JogStep = (float)(speed / 4095),
            TorqueStep = (float)(limits.Effort[i] / 4095),
        };
    }
}
