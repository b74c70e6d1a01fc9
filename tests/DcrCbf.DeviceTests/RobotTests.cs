using System;
using DcrCbf.Control;
using DcrCbf.Control.Numerics;
using DcrCbf.Generated;
using DcrCbf.Replay;
using nanoFramework.TestFramework;

namespace DcrCbf.DeviceTests;

/// <summary>The firmware as generated for one robot. No test touches a pin.</summary>
[TestClass]
public class RobotTests
{
    [TestMethod]
    public void RecordedRunGivesTheDesktopsFrames()
    {
        TapePlayer player = Player(true);
        int checksum = 0;
        while (player.HasCycle())
        {
            player.Play();
            checksum = player.Fold(checksum);
        }

        Assert.AreEqual(StoredRun.Checksum, checksum);
    }

    [TestMethod]
    public void ReadingsThatAreNoNumbersLeaveTheTorqueAlone()
    {
        SafetyFilter filter = Filter();
        float[] start = StoredRun.Start(),
            zero = new float[4];
        foreach (float bad in new[] { float.NaN, float.PositiveInfinity, float.NegativeInfinity, 3e38f })
        {
            for (int input = 0; input < 3; input++)
            {
                Assert.IsTrue(filter.Reset(start));
                float held = filter.Torque[1];
                float[] wrong = { 0f, bad, 0f, 0f };
                Assert.IsTrue(
                    filter.Filter(input == 0 ? wrong : start, input == 1 ? wrong : zero, input == 2 ? wrong : zero)
                        == FilterStatus.InvalidInput
                );
                Assert.IsTrue(Scalar.IsFinite(filter.Torque[1]) && filter.Torque[1] == held);
            }
        }
    }

    /// <summary>
    /// Reports this board's mean time for a cycle in motion, without the SPI bus, and the speed that follows from it.
    /// </summary>
    [TestMethod]
    public void CycleFitsItsPeriod()
    {
        // The clock is too coarse for one pass.
        const int Passes = 8;
        long microseconds = 0;
        for (int pass = 0; pass < Passes; pass++)
        {
            microseconds += TimeMovingCycles();
        }

        int mean = (int)(microseconds / Passes / StoredRun.MovingCycles);
        int period = BoardConfiguration.PeriodMicroseconds;
        long speed = (long)Passes * StoredRun.MovingInstructions / (microseconds + 1);
        OutputHelper.WriteLine("Mean cycle: " + mean + " us of " + period + " us.");
        OutputHelper.WriteLine(
            speed > 0
                ? "For your scenario: board.speed = " + speed
                : "The stored run ends before the motion, so it gives no speed. Generate it with a longer period."
        );
        Assert.IsTrue(mean < period, "The cycle takes longer than its period.");
    }

    /// <summary>In µs.</summary>
    private static long TimeMovingCycles()
    {
        TapePlayer player = Player(false);
        for (int i = 0; i < StoredRun.FirstMovingCycle; i++)
        {
            player.Play();
        }

        long start = DateTime.UtcNow.Ticks;
        int cycles = 0;
        for (; player.HasCycle(); cycles++)
        {
            player.Play();
        }

        long ticks = DateTime.UtcNow.Ticks - start;
        Assert.AreEqual(StoredRun.MovingCycles, cycles, "The replay went astray, so its time means nothing.");
        return ticks * 1000 / TimeSpan.TicksPerMillisecond;
    }

    private static SafetyFilter Filter() => SafetyFilter.Create(FilterConfiguration.Create(), new UnitMasses());

    private static TapePlayer Player(bool keepsWrites)
    {
        var player = new TapePlayer(keepsWrites);
        player.Attach(new SpecialisedNode(player, player.Spi, player));
        player.Load(StoredRun.Tape());
        return player;
    }

    /// <summary>
    /// An assembly holds 64 KB of code, which may leave no room for the robot's model beside the node's copy.
    /// </summary>
    private sealed class UnitMasses : IRobotModel
    {
        public void Evaluate(float[] position, float[] velocity, float[] mass, float[] bias, float[] coupling)
        {
            for (int i = 0; i < position.Length; i++)
            {
                mass[Symmetric.Index(i, i)] = 1f;
                bias[i] = 1f;
            }
        }
    }
}
