using System.Runtime.CompilerServices;
using DcrCbf.Control.Numerics;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Walls;

/// <summary>
/// Finds how far toward a wall a guard gets with each joint anywhere in its sweep. It puts one joint after the other
/// at its worst, from the guard inward and then outward again, and so never finds less than at the pose that it starts from.
/// </summary>
internal sealed class ApproachSearch
{
    /// <summary>Of the guard's centre.</summary>
    public readonly Approach Found = new Approach();

    private readonly Sweep[] sweeps;
    private readonly Placement[] pose = new Placement[JointCount];

    /// <summary>The wall's normal in each joint's mount, and the guard's centre in each joint's moving frame.</summary>
    private readonly Point[] normals = new Point[JointCount];

    private readonly Point[] centres = new Point[JointCount];

    /// <summary>In the root link's frame. For a radius it is in the first joint's, which then plays no part.</summary>
    private readonly Point wallNormal = new Point();

    private readonly Point guardCentre = new Point();
    private readonly Point carried = new Point();
    private int lastJoint;
    private WallKind kind;
    private bool isClosing;

    public ApproachSearch(Sweep[] sweeps)
    {
        this.sweeps = sweeps;
        for (int i = 0; i < JointCount; i++)
        {
            pose[i] = new Placement(sweeps[i].Present.Slides);
            normals[i] = new Point();
            centres[i] = new Point();
        }
    }

    public void Choose(Guard guard, WallKind wallKind, Point normal, bool wallIsClosing)
    {
        isClosing = wallIsClosing;
        lastJoint = guard.Joint;
        guardCentre.CopyFrom(guard.Centre);
        kind = wallKind;
        wallNormal.CopyFrom(normal);
    }

    /// <summary>From the corner of the sweeps at which the joints stop, or from the present pose.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Run(bool fromStop)
    {
        for (int i = 0; i < JointCount; i++)
        {
            if (fromStop)
            {
                sweeps[i].ChooseEnd(sweeps[i].Rises, pose[i]);
            }
            else
            {
                pose[i].CopyFrom(sweeps[i].Present);
            }
        }

        if (kind != WallKind.Plane)
        {
            FaceCylinder();
        }

        CarryNormalOutward();
        ChooseInward();
        if (kind == WallKind.MaxRadius)
        {
            FaceCylinder();
        }

        ChooseOutward();
    }

    private bool Counts(int joint) => joint <= lastJoint && (joint > 0 || kind == WallKind.Plane);

    /// <summary>
    /// Puts a tangent plane in a cylinder's place. The inner one's faces where the guard is now, so that a guard cannot
    /// pass through it and count as clear on the other side.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void FaceCylinder()
    {
        wallNormal.CopyFrom(guardCentre);
        for (int i = JointCount - 1; i > 0; i--)
        {
            if (Counts(i))
            {
                Placement placement = kind == WallKind.MinRadius ? sweeps[i].Present : pose[i];
                placement.Move(wallNormal);
                sweeps[i].Mount.Move(wallNormal);
            }
        }

        wallNormal.MakeRadial(kind == WallKind.MinRadius ? -1f : 1f);
    }

    private void CarryNormalOutward()
    {
        carried.CopyFrom(wallNormal);
        for (int i = 0; i < JointCount; i++)
        {
            bool counts = Counts(i);
            if (counts)
            {
                sweeps[i].Mount.TurnBack(carried);
            }

            normals[i].CopyFrom(carried);
            if (counts)
            {
                pose[i].TurnBack(carried);
            }
        }
    }

    private void ChooseInward()
    {
        carried.CopyFrom(guardCentre);
        for (int i = JointCount - 1; i >= 0; i--)
        {
            centres[i].CopyFrom(carried);
            if (i > 0 && Counts(i))
            {
                sweeps[i].ChooseFarthest(normals[i], carried, isClosing, pose[i]);
                pose[i].Move(carried);
                sweeps[i].Mount.Move(carried);
            }
        }
    }

    /// <summary>It also sums up the extent, link by link.</summary>
    private void ChooseOutward()
    {
        float extent = 0f;
        carried.CopyFrom(wallNormal);
        for (int i = 0; i < JointCount; i++)
        {
            Found.Lever[i] = 0f;
            if (Counts(i))
            {
                extent += sweeps[i].Mount.Along(carried);
                sweeps[i].Mount.TurnBack(carried);
                Found.Lever[i] = sweeps[i].ChooseFarthest(carried, centres[i], isClosing, pose[i]);
                pose[i].TurnBack(carried);
                if (pose[i].Slides)
                {
                    extent += pose[i].Travel * carried.Z;
                }
            }
        }

        Found.Extent = extent + carried.Dot(guardCentre);
    }
}
