using System.Runtime.CompilerServices;
using DcrCbf.Control.Numerics;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Walls;

/// <summary>
/// Takes out of a joystick's command the speed that a guard has into a near wall, and leaves what it has along the
/// wall. It changes only what is asked for: the barriers keep the wall.
/// </summary>
internal sealed class Deflector
{
    /// <summary>The time constant of the deflection, in s. The clearance depends on it in turn.</summary>
    private const float Smoothing = 0.2f;

    /// <summary>A deflection that is no longer wanted ends below this.</summary>
    private const float LeastDeflection = 0.01f;

    /// <summary>Of the trace of J·W·Jᵀ. It keeps the joints' speeds modest where the arm is stretched.</summary>
    private const float Damping = 0.002f;

    /// <summary>
    /// What a full lever adds to it. The retreat turns round as an elbow passes straight, and a fast one would chatter there.
    /// </summary>
    private const float FullLeverDamping = 0.01f;

    /// <summary>Of the speed that the retreat asks for along the normal. At the top of an arc it gets less, and fades.</summary>
    private const float LeastSpeed = 0.001f;

    /// <summary>No wall changes a joint's speed by more than this many times the joystick's fastest lever.</summary>
    private const float MostChange = 2f;

    private readonly Sweep[] sweeps;
    private readonly EndStops[] stops = new EndStops[JointCount];
    private readonly float rate;
    private readonly float gain;

    /// <summary>W: the squares of the speed limits, so that a fast joint does more of the work.</summary>
    private readonly float[] weight = Vector.Create();

    private readonly float[] perLimit = Vector.Create();

    /// <summary>The joints' axes and a point on each, in the root link's frame.</summary>
    private readonly Point[] axes = Points(JointCount);

    private readonly Point[] origins = Points(JointCount);

    /// <summary>J: the guard's velocity for each joint's unit speed.</summary>
    private readonly Point[] jacobian = Points(JointCount);

    /// <summary>The columns of J·W·Jᵀ.</summary>
    private readonly Point[] mobility = Points(3);

    private readonly Point place = new Point();
    private readonly Point normal = new Point();
    private readonly Point guardVelocity = new Point();
    private readonly Point slidingVelocity = new Point();
    private readonly Point push = new Point();
    private readonly Point cofactor = new Point();
    private readonly float[] retreat = Vector.Create();
    private int lastJoint;

    /// <summary>Of the joystick's own command, as a share of the speed limits.</summary>
    private float fastestLever;

    public Deflector(FilterSettings settings, Sweep[] sweeps)
    {
        this.sweeps = sweeps;
        rate = settings.Site.SlideRate;
        gain = settings.Period / (Smoothing + settings.Period);
        for (int i = 0; i < JointCount; i++)
        {
            stops[i] = new EndStops(settings.Joints[i]);
            weight[i] = settings.Joints[i].SpeedLimit * settings.Joints[i].SpeedLimit;
            perLimit[i] = 1f / settings.Joints[i].SpeedLimit;
        }
    }

    /// <summary>Comes before the deflections of a step.</summary>
    public void Begin(float[] velocity)
    {
        fastestLever = Vector.LargestShare(velocity, perLimit);
        for (int joint = 0; joint < JointCount; joint++)
        {
            axes[joint].Set(0f, 0f, 1f);
            sweeps[joint].Mount.Turn(axes[joint]);
            origins[joint].CopyFrom(sweeps[joint].Mount.Origin);
            for (int i = joint - 1; i >= 0; i--)
            {
                sweeps[i].Present.Turn(axes[joint]);
                sweeps[i].Mount.Turn(axes[joint]);
                sweeps[i].Present.Move(origins[joint]);
                sweeps[i].Mount.Move(origins[joint]);
            }
        }
    }

    /// <summary>Changes the velocity, and returns the share of its speed into the wall that it has taken away.</summary>
    public float Deflect(float[] velocity, Guard guard, Point wallNormal, float clearance, float lastDeflection)
    {
        lastJoint = guard.Joint;
        place.CopyFrom(guard.Place);
        normal.CopyFrom(wallNormal);
        return Deflect(velocity, Scalar.Max(clearance, 0f), lastDeflection);
    }

    private static Point[] Points(int count)
    {
        var points = new Point[count];
        for (int i = 0; i < count; i++)
        {
            points[i] = new Point();
        }

        return points;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private float Deflect(float[] velocity, float clearance, float lastDeflection)
    {
        FindGuardVelocity(velocity);
        float inward = normal.Dot(guardVelocity);
        if (inward <= 0f)
        {
            return 0f;
        }

        float wholeRetreat = WholeRetreat(inward);
        float along = SlidingSpeed(wholeRetreat);

        // The barriers let a joint move only with some clearance, so a sliding guard is turned earlier by its speed.
        // It is never driven away from the wall.
        float excess = inward + Scalar.Min(Scalar.Min(along, inward) - rate * clearance, 0f);
        float deflection = lastDeflection + gain * (Scalar.Max(excess, 0f) / inward - lastDeflection);
        if (excess <= 0f && deflection < LeastDeflection)
        {
            return 0f;
        }

        Vector.SubtractMultiple(velocity, deflection * wholeRetreat, retreat);
        return deflection;
    }

    /// <summary>The multiple of the retreat that takes the speed into the wall away, unless that is too much to ask.</summary>
    private float WholeRetreat(float inward)
    {
        float needed = inward / FindRetreat();
        float share = Scalar.Max(Vector.LargestShare(retreat, perLimit), Scalar.DivisorGuard);
        return Scalar.Min(needed, MostChange * fastestLever / share);
    }

    /// <summary>The guard's speed after the whole retreat. One that has no way along the wall keeps none.</summary>
    private float SlidingSpeed(float wholeRetreat)
    {
        slidingVelocity.CopyFrom(guardVelocity);
        for (int i = 0; i < JointCount; i++)
        {
            slidingVelocity.AddMultiple(-wholeRetreat * retreat[i], jacobian[i]);
        }

        return Scalar.Sqrt(slidingVelocity.Dot(slidingVelocity));
    }

    private void FindGuardVelocity(float[] velocity)
    {
        guardVelocity.Set(0f, 0f, 0f);
        for (int i = 0; i < JointCount; i++)
        {
            if (i > lastJoint)
            {
                jacobian[i].Set(0f, 0f, 0f);
            }
            else if (sweeps[i].Present.Slides)
            {
                jacobian[i].CopyFrom(axes[i]);
            }
            else
            {
                jacobian[i].CopyFrom(place);
                jacobian[i].Subtract(origins[i]);
                jacobian[i].SetCross(axes[i], jacobian[i]);
            }

            guardVelocity.AddMultiple(stops[i].Leave(velocity[i], sweeps[i].Position), jacobian[i]);
        }
    }

    /// <summary>
    /// W·Jᵀ·(J·W·Jᵀ)⁻¹·n, to some scale: the joint speeds that move the guard along the normal alone. Returns the speed
    /// that they give it there.
    /// </summary>
    private float FindRetreat()
    {
        FindMobility();
        push.Set(Minor(1, 2), Minor(2, 0), Minor(0, 1));
        float speed = 0f;
        for (int i = 0; i < JointCount; i++)
        {
            retreat[i] = weight[i] * jacobian[i].Dot(push);
            speed += retreat[i] * jacobian[i].Dot(normal);
        }

        return Scalar.Max(speed, LeastSpeed * Determinant()) + Scalar.DivisorGuard;
    }

    /// <summary>One entry of the adjugate times the normal.</summary>
    private float Minor(int first, int second)
    {
        cofactor.SetCross(mobility[first], mobility[second]);
        return cofactor.Dot(normal);
    }

    private float Determinant()
    {
        cofactor.SetCross(mobility[0], mobility[1]);
        return cofactor.Dot(mobility[2]);
    }

    private void FindMobility()
    {
        foreach (Point column in mobility)
        {
            column.Set(0f, 0f, 0f);
        }

        for (int i = 0; i < JointCount; i++)
        {
            mobility[0].AddMultiple(weight[i] * jacobian[i].X, jacobian[i]);
            mobility[1].AddMultiple(weight[i] * jacobian[i].Y, jacobian[i]);
            mobility[2].AddMultiple(weight[i] * jacobian[i].Z, jacobian[i]);
        }

        float share = Damping + FullLeverDamping * fastestLever * fastestLever;
        float damping = share * (mobility[0].X + mobility[1].Y + mobility[2].Z);
        mobility[0].X += damping;
        mobility[1].Y += damping;
        mobility[2].Z += damping;
    }
}
