using DcrCbf.Control.Numerics;

namespace DcrCbf.Control.Walls;

/// <summary>One position of a joint, in the form that moves points: a slide's travel, or a turn's sine and cosine.</summary>
internal sealed class Placement
{
    public readonly bool Slides;
    public float Travel;
    public float Sine;
    public float Cosine;

    public Placement(bool slides) => Slides = slides;

    public void MoveTo(float position)
    {
        if (Slides)
        {
            Travel = position;
            return;
        }

        Scalar.SinCos(position, out float sine, out float cosine);
        Sine = sine;
        Cosine = cosine;
    }

    public void CopyFrom(Placement other)
    {
        Travel = other.Travel;
        Sine = other.Sine;
        Cosine = other.Cosine;
    }

    /// <summary>Takes a point of the joint's moving frame into its mount's.</summary>
    public void Move(Point point)
    {
        if (Slides)
        {
            point.Z += Travel;
        }
        else
        {
            point.Turn(Sine, Cosine);
        }
    }

    /// <summary>The same for a direction.</summary>
    public void Turn(Point direction)
    {
        if (!Slides)
        {
            direction.Turn(Sine, Cosine);
        }
    }

    /// <summary>Takes a direction of the mount's frame into the moving one.</summary>
    public void TurnBack(Point direction)
    {
        if (!Slides)
        {
            direction.Turn(-Sine, Cosine);
        }
    }
}
