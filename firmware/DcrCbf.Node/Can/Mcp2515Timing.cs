namespace DcrCbf.Node.Can;

/// <summary>Works out an MCP2515's bit timing as register values.</summary>
public static class Mcp2515Timing
{
    public const int Impossible = 0;

    private const int MostBitrate = 1000000;
    private const int MostPrescaler = 64;
    private const int ExplicitPhase2 = 0x80;

    /// <summary>
    /// The timing with the most quanta, from 16 down to 8, and a sample point near 87.5 %. CNF3, CNF2 and CNF1 are its
    /// bytes from the lowest up, which is their order by address.
    /// </summary>
    public static int Find(int crystalHertz, int bitrate)
    {
        if (bitrate <= 0 || bitrate > MostBitrate)
        {
            return Impossible;
        }

        for (int quanta = 16; quanta >= 8; quanta--)
        {
            int divisor = 2 * quanta * bitrate;
            int prescaler = crystalHertz / divisor;
            if (prescaler >= 1 && prescaler <= MostPrescaler && prescaler * divisor == crystalHertz)
            {
                return Registers(prescaler, quanta);
            }
        }

        return Impossible;
    }

    /// <summary>Phase 2 has its least length of two quanta, and the jump width of one stays below it.</summary>
    private static int Registers(int prescaler, int quanta)
    {
        const int Phase2 = 2;
        int beforeSample = quanta - 1 - Phase2;
        int phase1 = beforeSample / 2;
        int propagation = beforeSample - phase1;
        int cnf2 = ExplicitPhase2 | ((phase1 - 1) << 3) | (propagation - 1);
        return ((prescaler - 1) << 16) | (cnf2 << 8) | (Phase2 - 1);
    }
}
