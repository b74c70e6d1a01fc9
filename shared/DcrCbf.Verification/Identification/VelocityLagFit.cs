namespace DcrCbf.Verification.Identification;

/// <summary>Fits T in v − reading = T · reading′, where v is the slope of the positions.</summary>
internal static class VelocityLagFit
{
    /// <summary>The share of the speed limit below which no velocity is trusted.</summary>
    private const double LeastError = 1e-6;

    public static Estimate Run(MotionLog log, int joint, Windows windows, double speedLimit)
    {
        double[] readings = log.Velocities(joint);
        double[] velocity = windows.Means(log.Positions(joint).Slope(log.Period));
        double[] reading = windows.Means(readings);
        double[] readingRate = windows.Means(readings.Slope(log.Period));
        Equation[] equations = Series.Of(windows.Count, w => new Equation(
            windows.Time(w),
            Vec.Build.Dense([readingRate[w]]),
            velocity[w] - reading[w]
        ));

        // The second pass has the errors of a fitted lag to weigh by.
        Regression first = Fit(Vec.Build.Dense(1));
        return Fit(first.Solution).Estimate(0);

        Regression Fit(Vec lag) =>
            new([Prior.Vague(1)], Weighting.Standardised(equations, lag, LeastError * speedLimit));
    }
}
