using DcrCbf.Dynamics;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Tuning.CanOpen;

namespace DcrCbf.Tuning;

/// <summary>Derives the node's settings: its timeouts here, and each axis in <see cref="AxisTuning"/>.</summary>
public static class NodeTuning
{
    public static NodeSettings Derive(ScenarioFile scenario, FilterTuning tuning)
    {
        double period = scenario.Period;
        SupervisorOptions supervisor = scenario.Supervisor;
        double queueing = CanOpenTuning.QueueingTime(scenario) + TwaiTiming.QueueingTime(scenario.Can);
        double answerTimeout = supervisor.AnswerTimeout ?? 0.12 * period + queueing;
        double hostTimeout = supervisor.HostTimeout ?? Math.Max(0.2, 10 * period);
        double slowestStop = PerJoint.Indices.Max(i => scenario.Limits.Velocity[i] / tuning.Settings.Joints[i].Braking);
        var settings = new NodeSettings
        {
            PeriodMicroseconds = (int)Math.Round(period * 1e6),
            DelayTorque = scenario.DelaysTorque,
            Protocol = scenario.Drives.Protocol,
            Command = scenario.Commands.Kind,
            MitDialect = scenario.Drives.Mit.Dialect,
            ODriveFirmware = scenario.Drives.ODrive.Firmware,
            CyclicEstimates = scenario.Drives.Answers == Answers.Cyclic,
            AnswerOnSync = scenario.Drives.Answers == Answers.Sync,
            ControllerNodeId = scenario.Can.NodeId,
            WatchdogMilliseconds = (int)Math.Round(scenario.Drives.Watchdog * 1e3),
            AnswerTimeoutMicroseconds = (int)(answerTimeout * 1e6),
            HostBaseId = scenario.Can.HostId,
            HostTimeoutCycles = Cycles(hostTimeout),
            BrakeOpenCycles = Cycles(scenario.Latency - scenario.Brakes.OpenTime),
            BrakeCloseCycles = Cycles(scenario.Brakes.CloseTime) + 2,
            HandoverCycles = Cycles(supervisor.HandoverTime ?? scenario.Brakes.CloseTime),
            StopTimeoutCycles = Cycles(1 + 1.5 * slowestStop),
            InfeasibleCycles = scenario.Monitored ? Math.Max(1, Cycles(supervisor.InfeasibleTime)) : int.MaxValue,
            Axes = PerJoint.Of(i => new AxisTuning(scenario, tuning, i).Derive()),
        };
        if (scenario.IsBrakeless)
        {
            var brakeless = new BrakelessTuning(scenario, tuning);
            settings.Brakeless = true;
            settings.LoweringCycles = Cycles(brakeless.LoweringTime);
            brakeless.Apply(settings.Axes);
        }

        return settings;

        int Cycles(double seconds) => (int)Math.Min(Math.Ceiling(seconds / period - 1e-6), 1e9);
    }
}
