using DcrCbf.Dynamics;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Signals;

/// <summary>Bounds on a disturbance torque: a part that varies no faster than a sine of this rate (rad/s), and a part that may jump.</summary>
public sealed record DisturbanceBound(double[] Amplitude, double Rate, double[] Step)
{
    public double Total(int joint) => Amplitude[joint] + Step[joint];

    public static DisturbanceBound Of(IEnumerable<Disturbance> disturbances, Arm arm, JointLimits limits) =>
        disturbances
            .Select(disturbance => disturbance.Bound(arm, limits))
            .Aggregate(new DisturbanceBound(new double[4], 0, new double[4]), (a, b) =>
                new(
                    PerJoint.Of(i => a.Amplitude[i] + b.Amplitude[i]),
                    Math.Max(a.Rate, b.Rate),
                    PerJoint.Of(i => a.Step[i] + b.Step[i])
                )
            );
}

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
        double[] Amplitude() => section.Joints("amplitude", Bounds.Any) ?? throw section.Missing("amplitude");
        var seconds = new Bounds(0, 1e6);
        Disturbance disturbance = kind switch
        {
            Kind.Cosine => new Cosine(
                Amplitude(),
                section.Joints("rate", new Bounds(0, 1e4)) ?? PerJoint.All(1),
                section.Joints("phase", Bounds.Any) ?? new double[4]
            ),
            Kind.Step => new Step(
                Amplitude(),
                section.Number("time", seconds) ?? 0,
                section.Number("until", seconds with { Least = section.Number("time", seconds) ?? 0 }) ?? seconds.Most
            ),
            Kind.Contact => new DiggingContact(section, arm),
            Kind.Csv => new Recorded(CsvSeries.Read(section.Path("file") ?? throw section.Missing("file"), "d")),
            _ => new Cosine(new double[4], new double[4], new double[4]),
        };
        section.RefuseUnused(Section.NameOf(kind));
        return disturbance;
    }

    /// <summary>Adds the torque at this time. The dynamics have been evaluated at the present state.</summary>
    public abstract void Add(double time, ArmDynamics dynamics, ReadOnlySpan<double> velocity, Span<double> torque);

    public abstract DisturbanceBound Bound(Arm arm, JointLimits limits);

    /// <summary>How fast the torque can act back on the velocity, in 1/s. It bounds the integrator's step.</summary>
    public virtual double Stiffness(ArmDynamics dynamics) => 0;

    private sealed class Cosine(double[] amplitude, double[] rate, double[] phase) : Disturbance
    {
        public override void Add(double time, ArmDynamics dynamics, ReadOnlySpan<double> velocity, Span<double> torque)
        {
            for (int i = 0; i < 4; i++)
            {
                torque[i] += amplitude[i] * Math.Cos(rate[i] * time + phase[i]);
            }
        }

        public override DisturbanceBound Bound(Arm arm, JointLimits limits) =>
            new(Array.ConvertAll(amplitude, Math.Abs), rate.Max(), new double[4]);

        public override double Stiffness(ArmDynamics dynamics) => 2 * rate.Max();
    }

    private sealed class Step(double[] amplitude, double from, double until) : Disturbance
    {
        public override IEnumerable<double> Jumps => [from, until];

        public override void Add(double time, ArmDynamics dynamics, ReadOnlySpan<double> velocity, Span<double> torque)
        {
            for (int i = 0; i < 4 && time >= from && time < until; i++)
            {
                torque[i] += amplitude[i];
            }
        }

        public override DisturbanceBound Bound(Arm arm, JointLimits limits) =>
            new(new double[4], 0, Array.ConvertAll(amplitude, Math.Abs));
    }

    private sealed class Recorded(TimeSeries series) : Disturbance
    {
        /// <summary>A recording that changes faster than a sine of this rate, in rad/s, counts as jumping.</summary>
        private const double FastestSine = 30;

        public override void Add(double time, ArmDynamics dynamics, ReadOnlySpan<double> velocity, Span<double> torque)
        {
            for (int i = 0; i < 4; i++)
            {
                torque[i] += series.At(i, time).Value;
            }
        }

        public override DisturbanceBound Bound(Arm arm, JointLimits limits)
        {
            double[] peak = PerJoint.Of(i => series.Values[i].Max(Math.Abs));
            double rate = PerJoint
                .Indices.Where(i => peak[i] > 0)
                .SelectMany(i =>
                    Enumerable.Range(0, series.Times.Length - 1).Select(row => Math.Abs(series.Slope(i, row)) / peak[i])
                )
                .DefaultIfEmpty()
                .Max();
            return rate <= FastestSine
                ? new(peak, rate, new double[4])
                : new(
                    new double[4],
                    0,
                    PerJoint.Of(i => Math.Max(peak[i], series.Values[i].Max() - series.Values[i].Min()))
                );
        }
    }
}
