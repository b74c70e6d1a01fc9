using DcrCbf.Compiler.Specialising;
using DcrCbf.Dynamics;
using DcrCbf.Dynamics.Symbolic;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;

namespace DcrCbf.Cli.Firmware;

/// <summary>
/// Control steps for the worst case of the cycle: one that needs no QP iteration, then those that need the most.
/// </summary>
internal sealed class HardSteps
{
    private const int Draws = 100_000;
    private const int Kept = 600;
    private const int SlideDraws = 5_000;
    private const int KeptSlides = 20;

    /// <summary>Of the speed limits. So fast a command is turned by every wall that it points at, however far.</summary>
    private const double SlideSpeed = 1000;

    private readonly Scenario scenario;
    private readonly JointLimits limits;
    private readonly BareSteps bare;
    private readonly Random random = new(1);
    private readonly Step[] hardest;

    /// <summary>A joystick's commands that the most walls turn, without the step that follows. None without walls.</summary>
    private readonly Step[] slides;

    public HardSteps(Scenario scenario)
    {
        this.scenario = scenario;
        limits = scenario.File.Limits;
        bare = scenario.Firmware.CreateBareSteps();
        hardest = [.. Enumerable.Range(0, Draws).Select(Draw).OrderByDescending(step => step.Iterations).Take(Kept)];
        IEnumerable<Step> drawn = Enumerable.Range(0, scenario.File.Site.HasWalls ? SlideDraws : 0).Select(DrawSlide);
        slides = [.. drawn.OrderByDescending(slide => slide.Iterations).Take(KeptSlides)];
    }

    /// <summary>What the worst cycle is called in a table.</summary>
    public static string NameOfWorst(Scenario scenario) =>
        scenario.File.Commands.IsTorque
            ? $"Worst with the QP at {scenario.Tuning.Settings.IterationLimit} iterations"
            : "Worst with the hardest step";

    /// <summary>The easy step and then the hard ones, as the harnesses take them.</summary>
    public float[] Values
    {
        get
        {
            float[] middle = PerJoint.Of(limits.Middle).Narrow();

            // Among walls, a wish for the very position would be taken for a joystick's.
            float[] near = PerJoint.Of(i => limits.Middle(i) + (slides.Length > 0 ? 1e-4 : 0)).Narrow();
            var easy = new Step(middle, PerJoint.All(0).Narrow(), near, IsTorque: false);
            return [.. hardest.Prepend(easy).Concat(slides).SelectMany(step => step.Values)];
        }
    }

    /// <summary>
    /// The most that a hard step costs beyond an easy one. One that ends sooner is scaled up to the QP's bound.
    /// </summary>
    /// <param name="costOf">By a step's place in <see cref="Values"/>.</param>
    public long Surcharge(Func<int, long> costOf)
    {
        double bound = scenario.Tuning.Settings.IterationLimit;
        double ScaleOf(Step step) => step.Iterations > 0 ? bound / step.Iterations : 1;
        long sliding = slides.Select((_, i) => costOf(1 + hardest.Length + i)).DefaultIfEmpty().Max();
        return sliding + (long)hardest.Select((step, i) => (costOf(i + 1) - costOf(0)) * ScaleOf(step)).Max();
    }

    /// <summary>The <see cref="Surcharge"/> on nanoCLR.</summary>
    public long CountSurcharge(ExternalTool valgrind)
    {
        string values = string.Join(", ", Values.Select(StraightLineWriter.Literal));
        KeyValuePair<string, string>[] sources =
        [
            new("SpecialisedSteps.cs", scenario.Firmware.CreateBareSteps().Print()),
            .. ShippedSources.In($"{ShippedSources.Harnesses}StepHarness", "firmware/DcrCbf.Control/Api/FilterStatus"),
        ];
        using var program = new NanoProgram();
        string main = $"Harness.StepHarness.Count(new float[] {{ {values} }});";
        List<Count> counts = Callgrind.Run(valgrind, wrapper => program.Run(sources, main, [], wrapper)).Counts;
        return Surcharge(step => counts[2 + 2 * step].Instructions);
    }

    /// <summary>Overspeed near the limits makes the barriers ask for more than the actuators have.</summary>
    private Step Draw(int index)
    {
        float[] position = Around(limits.Middle, i => 0.55 * limits.Range(i));
        float[] velocity = Around(_ => 0, i => (1 + index % 3) * limits.Velocity[i]);
        float[] target = Around(limits.Middle, limits.Range);
        bool isTorque = index % 2 != 0 && scenario.File.Commands.IsTorque;
        float[] wish = isTorque ? Around(_ => 0, i => limits.Effort[i]) : target;
        int iterations = bare.Reset(position) ? bare.CountIterations(position, velocity, wish, isTorque) : 0;
        return new Step(position, velocity, wish, isTorque, iterations);
    }

    private Step DrawSlide(int index)
    {
        float[] position = Around(limits.Middle, i => 0.5 * limits.Range(i));
        float[] velocity = Around(_ => 0, i => SlideSpeed * limits.Velocity[i]);
        int deflections = bare.Reset(position) ? bare.CountDeflections(position, velocity) : 0;
        return new Step(position, velocity, position, IsTorque: false, deflections);
    }

    private float[] Around(Func<int, double> centre, Func<int, double> size) =>
        PerJoint.Of(i => centre(i) + size(i) * (2 * random.NextDouble() - 1)).Narrow();

    /// <param name="Iterations">Of the QP, or of a slide.</param>
    private sealed record Step(float[] Position, float[] Velocity, float[] Wish, bool IsTorque, int Iterations = 0)
    {
        /// <summary>As the harness takes them.</summary>
        public float[] Values => [.. Position, .. Velocity, .. Wish, IsTorque ? 1 : 0];
    }
}
