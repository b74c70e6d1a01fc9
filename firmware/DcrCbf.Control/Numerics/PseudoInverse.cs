namespace DcrCbf.Control;

/// <summary>Works out the pseudo-inverse of the QP's working normals afresh. Seldom needed, so written for clarity.</summary>
internal sealed class PseudoInverse
{
    /// <summary>Four values for each of the four slots; zero for an empty one.</summary>
    public readonly float[] Rows = new float[16];

    private readonly float[] normals = new float[16], rest = new float[4], rates = new float[4];

    /// <summary>Takes the slots in order, from 0 on.</summary>
    public void Add(int slot, bool used, float n0, float n1, float n2, float n3)
    {
        float[] d = Rows, n = normals, z = rest;
        int at = 4 * slot;
        d[at] = d[at + 1] = d[at + 2] = d[at + 3] = 0f;
        z[0] = n[at] = n0;
        z[1] = n[at + 1] = n1;
        z[2] = n[at + 2] = n2;
        z[3] = n[at + 3] = n3;
        if (!used)
        {
            return;
        }

        // Twice, because the first projection leaves its rounding in the span.
        rates[0] = rates[1] = rates[2] = 0f;
        for (int turn = 0; turn < 2 * slot; turn++)
        {
            int k = 4 * (turn % slot);
            float rate = d[k] * z[0] + d[k + 1] * z[1] + d[k + 2] * z[2] + d[k + 3] * z[3];
            rates[k >> 2] += rate;
            z[0] -= rate * n[k];
            z[1] -= rate * n[k + 1];
            z[2] -= rate * n[k + 2];
            z[3] -= rate * n[k + 3];
        }

        float squared = z[0] * z[0] + z[1] * z[1] + z[2] * z[2] + z[3] * z[3] + 1e-30f;
        for (int i = 0; i < 4; i++)
        {
            float entry = d[at + i] = z[i] / squared;
            for (int k = 0; k < slot; k++)
            {
                d[4 * k + i] -= rates[k] * entry;
            }
        }
    }
}
