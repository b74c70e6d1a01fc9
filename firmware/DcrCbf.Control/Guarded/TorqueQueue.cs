namespace DcrCbf.Control;

/// <summary>For a latency above one period: the torques behind the oldest, each as the acceleration that it will cause for a period.</summary>
internal sealed class TorqueQueue
{
    private readonly float[] accelerations;
    private readonly float period;

    public TorqueQueue(int length, float period)
    {
        accelerations = new float[length];
        this.period = period;
    }

    public void Clear()
    {
        for (int i = 0; i < accelerations.Length; i++)
        {
            accelerations[i] = 0f;
        }
    }

    /// <summary>Adds a correction to each, and moves a state on until they have all acted.</summary>
    public void Coast(ref float position, ref float velocity, float correction)
    {
        float[] queued = accelerations;
        for (int i = 0; i < queued.Length; i++)
        {
            float before = velocity;
            velocity += period * (queued[i] += correction);
            position += 0.5f * period * (before + velocity);
        }
    }

    /// <summary>Appends the newest, and returns the one that leaves at the front.</summary>
    public float Shift(float newest)
    {
        float[] queued = accelerations;
        float front = queued[0];
        for (int i = 1; i < queued.Length; i++)
        {
            queued[i - 1] = queued[i];
        }

        ReplaceNewest(newest);
        return front;
    }

    public void ReplaceNewest(float acceleration) => accelerations[accelerations.Length - 1] = acceleration;
}
