using DcrCbf.Control.Numerics;

namespace DcrCbf.Control.Walls;

/// <summary>
/// The positions through which one joint can pass until it has stopped, and the room that the walls leave around them.
/// </summary>
internal sealed class Sweep
{
    public readonly Mount Mount;
    public readonly Placement Present;

    /// <summary>Of the reading. It is the present one itself, unless the law plans on an estimate.</summary>
    public readonly Placement Measured;

    /// <summary>Its ends, each moved out by the joint's margin.</summary>
    public readonly Placement LowerEnd;

    public readonly Placement UpperEnd;

    /// <summary>The present position, from which the law plans.</summary>
    public float Position;

    /// <summary>The measured position, by which the walls are judged and reported.</summary>
    public float Reading;

    /// <summary>Whether the joint stops at the upper end.</summary>
    public bool Rises;

    /// <summary>The positions between which the walls let the joint stop.</summary>
    public float LowerRoom;

    public float UpperRoom;

    /// <summary>The part of each end that stands for speed which is commanded, and which the joint does not have yet.</summary>
    public float LowerLead;

    public float UpperLead;

    /// <summary>The most by which it can grow in one step. Room for that much limits nothing.</summary>
    public float MostGrowth = Scalar.Unbounded;

    /// <summary>A joint that stops within this is at rest, and rounding does not decide which way it goes.</summary>
    private const float Resting = 1e-4f;

    private const float HalfTurn = 3.14159265f;

    /// <summary>Just short of a whole turn, so that the ends stay apart.</summary>
    private const float WidestTurn = 6.28f;

    /// <summary>In m². Below it a turn moves the point no nearer to the wall, and has no peak to look for.</summary>
    private const float LeastSquaredArm = 1e-12f;

    private readonly float margin;
    private float lowest;
    private float highest;
    private bool passesHalfTurn;

    public Sweep(FrameSettings frame, float margin, bool plansOnEstimate)
    {
        this.margin = margin;
        Mount = new Mount(frame);
        Present = new Placement(frame.Slides);
        Measured = plansOnEstimate ? new Placement(frame.Slides) : Present;
        LowerEnd = new Placement(frame.Slides);
        UpperEnd = new Placement(frame.Slides);
    }

    public float Lower => lowest - margin;

    public float Upper => highest + margin;

    /// <summary>Takes the joint's measured position, and the lowest and the highest at which it can come to rest.</summary>
    public void Set(float position, float lowestStop, float highestStop)
    {
        Position = position;
        Reading = position;
        lowest = Scalar.Min(position, lowestStop);
        highest = Scalar.Max(position, highestStop);
    }

    /// <summary>Puts an estimate in the place of the position that was set. The sweep holds both.</summary>
    public void PlanFrom(float estimate)
    {
        Position = estimate;
        lowest = Scalar.Min(estimate, lowest);
        highest = Scalar.Max(estimate, highest);
    }

    /// <summary>Begins a step with what was set: places the ends, and leaves the joint all room.</summary>
    public void Open()
    {
        Rises = highest - Position > Position - lowest + Resting;
        passesHalfTurn = Upper - Lower > HalfTurn;
        Present.MoveTo(Position);
        if (Measured != Present)
        {
            Measured.MoveTo(Reading);
        }

        LowerEnd.MoveTo(Lower);
        UpperEnd.MoveTo(Present.Slides ? Upper : Scalar.Min(Upper, Lower + WidestTurn));
        LowerRoom = -Scalar.Unbounded;
        UpperRoom = Scalar.Unbounded;
    }

    /// <summary>
    /// Lets the sweep grow by no more than this, at the end to which a lever points. A negative growth pushes the joint
    /// back, by its margin at most. Toward a wall that is closing in, the joint may not gain speed either.
    /// </summary>
    public void Limit(float lever, float growth, bool isClosing)
    {
        if (growth > MostGrowth)
        {
            return;
        }

        float allowed = Scalar.Max(growth, -margin);
        if (lever > 0f)
        {
            float lead = isClosing ? UpperLead : 0f;
            UpperRoom = Scalar.Min(highest + (allowed - lead), UpperRoom);
        }
        else
        {
            float lead = isClosing ? LowerLead : 0f;
            LowerRoom = Scalar.Max(lowest - (allowed - lead), LowerRoom);
        }
    }

    /// <summary>
    /// Ends a step. Where one wall pushes the joint back farther than another lets it go, each yields by half, so that
    /// neither can drive the arm through the other.
    /// </summary>
    public void Settle()
    {
        float overlap = Scalar.Max(LowerRoom - UpperRoom, 0f);
        LowerRoom -= 0.5f * overlap;
        UpperRoom += 0.5f * overlap;
    }

    /// <summary>
    /// Chooses the placement that takes a point of the moving frame farthest along a normal of the mount's. Returns the
    /// lever there: how much farther each unit of the joint's position would take it.
    /// </summary>
    public float ChooseFarthest(Point normal, Point point, bool isClosing, Placement chosen)
    {
        if (chosen.Slides)
        {
            ChooseEnd(normal.Z > 0f, chosen);
            return normal.Z;
        }

        // At the angle θ the point is a·cos θ + b·sin θ along the normal, besides what does not depend on θ.
        float a = normal.X * point.X + normal.Y * point.Y;
        float b = normal.Y * point.X - normal.X * point.Y;
        float lowerLever = LeverAt(LowerEnd, a, b);
        float upperLever = LeverAt(UpperEnd, a, b);
        bool holdsPeak = passesHalfTurn ? lowerLever > 0f || upperLever < 0f : lowerLever > 0f && upperLever < 0f;
        if (holdsPeak && a * a + b * b > LeastSquaredArm)
        {
            float arm = Scalar.Sqrt(a * a + b * b);
            chosen.Sine = b / arm;
            chosen.Cosine = a / arm;

            // The top of an arc has no lever, but a joint that is bound for it through a wall must still brake.
            return isClosing ? LeverAt(Present, a, b) : 0f;
        }

        bool upper = a * (UpperEnd.Cosine - LowerEnd.Cosine) > b * (LowerEnd.Sine - UpperEnd.Sine);
        ChooseEnd(upper, chosen);
        return upper ? upperLever : lowerLever;
    }

    public void ChooseEnd(bool upper, Placement chosen)
    {
        if (upper)
        {
            chosen.CopyFrom(UpperEnd);
        }
        else
        {
            chosen.CopyFrom(LowerEnd);
        }
    }

    private static float LeverAt(Placement placement, float a, float b) => b * placement.Cosine - a * placement.Sine;
}
