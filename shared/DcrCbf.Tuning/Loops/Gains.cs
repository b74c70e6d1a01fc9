namespace DcrCbf.Tuning.Loops;

/// <summary>One joint's barrier gains (1/s), tracking gains (1/s² and 1/s) and observer pole.</summary>
public sealed record Gains(double Lambda1, double Lambda2, double Kp, double Kd, double Pole);
