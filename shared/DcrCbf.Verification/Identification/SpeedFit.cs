using DcrCbf.Scenarios;

namespace DcrCbf.Verification.Identification;

/// <summary>What a log shows of one joint's servo or valve, as the scenario's keys mean it.</summary>
internal sealed class SpeedFit
{
    /// <summary>The share of the speed limit below which no balance is trusted.</summary>
    private const double LeastError = 1e-4;

    // The doubt that is small: of a lag as a share of it or in s, of a spool's travel, and of a speed.
    private const double LagShare = 0.2;
    private const double NegligibleLag = 0.005;
    private const double NegligibleDeadband = 0.02;
    private const double NegligibleGain = 0.1;

    private readonly ScenarioFile scenario;
    private readonly MotionLog log;
    private readonly int joint;
    private readonly Regression result;

    public SpeedFit(ScenarioFile scenario, MotionLog log, int joint, SpeedBalance balance, Windows windows)
    {
        this.scenario = scenario;
        this.log = log;
        this.joint = joint;
        double leastDeviation = LeastError * scenario.Limits.Velocity[joint];
        var fit = new WindowFit(
            balance.Priors,
            unknowns => [balance.Shortfalls(unknowns)],
            [windows],
            [leastDeviation],
            balance.Guess()
        );
        result = fit.Result;
        Unexplained = fit.Unexplained.Single();
    }

    /// <summary>The root mean square of the speed that the fit leaves over.</summary>
    public double Unexplained { get; }

    public FittedValue[] Values =>
        scenario.Commands.IsValve
            ?
            [
                Lag(),
                Deadband(),
                FullSpeed(Keys.FullSpeed, SpeedBalance.Gain, scenario.Commands.Valves.FullSpeed[joint]),
                FullSpeed(Keys.FullSpeedBack, SpeedBalance.GainBack, scenario.Commands.Valves.FullSpeedBack[joint]),
            ]
            : [Lag(), SpeedError(Keys.SpeedError, SpeedBalance.Gain)];

    /// <summary>A valve's, toward the upper limit and toward the lower.</summary>
    public Estimate[] Deadbands =>
        [
            MethodError.OfShare(result.Estimate(SpeedBalance.Deadband)),
            MethodError.OfShare(result.Estimate(SpeedBalance.DeadbandBack)),
        ];

    private FittedValue Lag()
    {
        Estimate fitted = result.Estimate(SpeedBalance.Lag).Map(more => scenario.Commands.Lag[joint] + more);
        bool excited = result.LogDoubt(SpeedBalance.Lag) <= Math.Max(NegligibleLag, LagShare * fitted.Value);
        Estimate lag = MethodError.OfLag(fitted, log.Period).Widened(log.TimingDoubt);
        return new FittedValue(Keys.SpeedLag, joint, lag, excited);
    }

    /// <summary>The smaller of the two, because a spool that is sent past the other would open too far.</summary>
    private FittedValue Deadband()
    {
        Estimate[] both = Deadbands;
        var smaller = new Estimate(both.Min(one => one.Value), both.Min(one => one.Low), both.Min(one => one.High));
        bool excited =
            result.LogDoubt(SpeedBalance.Deadband) <= NegligibleDeadband
            && result.LogDoubt(SpeedBalance.DeadbandBack) <= NegligibleDeadband;
        return new FittedValue(Keys.Deadband, joint, smaller, excited);
    }

    private FittedValue SpeedError(string key, int unknown)
    {
        Estimate error = MethodError.OfShare(result.Estimate(unknown));
        return new FittedValue(
            key,
            joint,
            error,
            result.LogDoubt(unknown) <= NegligibleGain * Math.Abs(1 + error.Value)
        );
    }

    private FittedValue FullSpeed(string key, int unknown, double stated)
    {
        FittedValue error = SpeedError(key, unknown);
        return error with { Estimate = error.Estimate.Map(share => stated * (1 + share)) };
    }
}
