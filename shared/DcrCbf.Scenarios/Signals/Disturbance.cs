using DcrCbf.Dynamics;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Signals;

/// <summary>A torque on the joints that the controller does not know.</summary>
public abstract class Disturbance
{
    private enum Kind
    {
        None,
        Cosine,
        Step,
        Contact,
        Csv,
    }

    /// <summary>The times at which the torque jumps, which the integrator must not step across.</summary>
    public virtual IEnumerable<double> Jumps => [];

    public static Disturbance Read(Section section, Arm arm)
    {
        Kind kind = section.Choice<Kind>("kind") ?? throw section.Missing("kind");
        Disturbance disturbance = kind switch
        {
            Kind.Cosine => new Cosine(Oscillation.Read(section)),
            Kind.Step => ReadStep(section),
            Kind.Contact => new DiggingContact(section, arm),
            Kind.Csv => new Recorded(CsvSeries.Read(section.FilePath("file"), "d")),
            _ => new Cosine(Oscillation.None),
        };
        section.RefuseUnused(kind);
        return disturbance;
    }

    public static Disturbance Of(Oscillation wave) => new Cosine(wave);

    /// <summary>A step that lasts.</summary>
    public static Disturbance Of(double[] amplitude, double from) => new Step(amplitude, from, Bounds.Time.Most);

    /// <summary>Adds the torque at this time. The dynamics have been evaluated at the present state.</summary>
    public abstract void Add(double time, ArmDynamics dynamics, ReadOnlySpan<double> velocity, Span<double> torque);

    public abstract DisturbanceBound Bound(Arm arm, JointLimits limits);

    /// <summary>How fast the torque can act back on the velocity, in 1/s. It bounds the integrator's step.</summary>
    public virtual double Stiffness(ArmDynamics dynamics) => 0;

    private static Step ReadStep(Section section)
    {
        double[] amplitude = section.Joints("amplitude", Bounds.Any) ?? throw section.Missing("amplitude");
        double from = section.Number("time", Bounds.Time) ?? 0;
        double until = section.Number("until", Bounds.Time with { Least = from }) ?? Bounds.Time.Most;
        return new Step(amplitude, from, until);
    }

    private sealed class Cosine(Oscillation wave) : Disturbance
    {
        private readonly double fastestRate = wave.Rate.Max();

        public override void Add(double time, ArmDynamics dynamics, ReadOnlySpan<double> velocity, Span<double> torque)
        {
            for (int i = 0; i < PerJoint.Count; i++)
            {
                torque[i] += wave.Amplitude[i] * Math.Cos(wave.Angle(i, time));
            }
        }

        public override DisturbanceBound Bound(Arm arm, JointLimits limits) =>
            DisturbanceBound.Smooth(Array.ConvertAll(wave.Amplitude, Math.Abs), fastestRate);

        public override double Stiffness(ArmDynamics dynamics) => 2 * fastestRate;
    }

    private sealed class Step(double[] amplitude, double from, double until) : Disturbance
    {
        public override IEnumerable<double> Jumps => [from, until];

        public override void Add(double time, ArmDynamics dynamics, ReadOnlySpan<double> velocity, Span<double> torque)
        {
            if (time < from || time >= until)
            {
                return;
            }

            for (int i = 0; i < PerJoint.Count; i++)
            {
                torque[i] += amplitude[i];
            }
        }

        public override DisturbanceBound Bound(Arm arm, JointLimits limits) =>
            DisturbanceBound.Jumping(Array.ConvertAll(amplitude, Math.Abs));
    }

    private sealed class Recorded(TimeSeries series) : Disturbance
    {
        /// <summary>A recording that changes faster than a sine of this rate, in rad/s, counts as jumping.</summary>
        private const double FastestSine = 30;

        public override void Add(double time, ArmDynamics dynamics, ReadOnlySpan<double> velocity, Span<double> torque)
        {
            for (int i = 0; i < PerJoint.Count; i++)
            {
                torque[i] += series.At(i, time).Value;
            }
        }

        public override DisturbanceBound Bound(Arm arm, JointLimits limits)
        {
            double[] peak = PerJoint.Of(i => series.Values[i].Max(Math.Abs));
            double rate = PerJoint.Indices.Max(i => peak[i] > 0 ? series.SteepestSlope(i) / peak[i] : 0);
            if (rate <= FastestSine)
            {
                return DisturbanceBound.Smooth(peak, rate);
            }

            double[] swing = PerJoint.Of(i => series.Values[i].Max() - series.Values[i].Min());
            return DisturbanceBound.Jumping(PerJoint.Of(i => Math.Max(peak[i], swing[i])));
        }
    }
}
