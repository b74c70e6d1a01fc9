namespace DcrCbf.Control;

/// <summary>
/// Minimises |x − target|² under two-sided bounds on x and on the rows of a symmetric matrix times x, by the dual
/// active-set method of Goldfarb and Idnani. Once a program proves infeasible the barriers' multipliers are capped,
/// which turns them into an exact penalty on the sum of their violations; the same iteration then goes on.
/// </summary>
/// <remarks>
/// The working set has four slots, a to d. Slot a holds a side, its multiplier, its inward normal an0..3 and its row
/// ad0..3 of the normals' pseudo-inverse. They are locals of one method because nanoCLR reads a field or an array
/// element at four times the cost, and this loop decides the worst case of the cycle.
/// </remarks>
internal sealed class ActiveSetSolver
{
    /// <summary>The iterations that the last solve took.</summary>
    public int Iterations;

    private const int None = ConstraintSet.None;

    /// <summary>A violation counts from this share of |x| on: a few units in the last place.</summary>
    private const float Tolerance = 4e-7f;

    /// <summary>A unit normal whose squared distance from the working set's span is below this lies in it.</summary>
    private const float Dependent = 1e-10f;

    /// <summary>A projection that leaves less than this share of what it took away has lost too many digits, and is repeated.</summary>
    private const float Cancelled = 0.1f;

    private const float Negligible = 1e-6f;

    /// <summary>How far a barrier violation outweighs the distance to the target.</summary>
    private const float PenaltyWeight = 1e4f;

    /// <summary>The squared growth of rounding in the pseudo-inverse at which it is worked out afresh.</summary>
    private const float MostGrowth = 1e3f;

    /// <summary>A solver with a lower iteration bound never works it out afresh, which costs as much as two iterations.</summary>
    private const int ShortSolve = 8;

    private const float Endless = 1e37f;

    private readonly ConstraintSet constraints;
    private readonly PseudoInverse rebuilt = new PseudoInverse();
    private readonly int iterationLimit;

    public ActiveSetSolver(int iterationLimit, bool rowsAreBarriers)
    {
        this.iterationLimit = iterationLimit;
        constraints = new ConstraintSet(rowsAreBarriers);
    }

    /// <summary>Solves one program. On <see cref="FilterStatus.InvalidInput"/> the solution is left as it was.</summary>
    /// <remarks>The bounds have eight values each: four on x, then four on the rows.</remarks>
    public FilterStatus Solve(float[] matrix, float[] target, float[] lower, float[] upper, float[] solution)
    {
        ConstraintSet set = constraints;
        float x0 = target[0], x1 = target[1], x2 = target[2], x3 = target[3];
        float m00 = matrix[0], m01 = matrix[1], m02 = matrix[2], m03 = matrix[3], m11 = matrix[4];
        float m12 = matrix[5], m13 = matrix[6], m22 = matrix[7], m23 = matrix[8], m33 = matrix[9];
        FilterStatus status = set.Load(matrix, lower, upper);
        if (status == FilterStatus.InvalidInput || !Scalar.IsFinite(x0 * x0 + x1 * x1 + x2 * x2 + x3 * x3
            + m00 * m00 + m01 * m01 + m02 * m02 + m03 * m03 + m11 * m11 + m12 * m12 + m13 * m13 + m22 * m22 + m23 * m23 + m33 * m33))
        {
            return FilterStatus.InvalidInput;
        }

        lower = set.Lower;
        upper = set.Upper;
        float aMultiplier = 0f, aRate = 0f, an0 = 0f, an1 = 0f, an2 = 0f, an3 = 0f, ad0 = 0f, ad1 = 0f, ad2 = 0f, ad3 = 0f;
        float bMultiplier = 0f, bRate = 0f, bn0 = 0f, bn1 = 0f, bn2 = 0f, bn3 = 0f, bd0 = 0f, bd1 = 0f, bd2 = 0f, bd3 = 0f;
        float cMultiplier = 0f, cRate = 0f, cn0 = 0f, cn1 = 0f, cn2 = 0f, cn3 = 0f, cd0 = 0f, cd1 = 0f, cd2 = 0f, cd3 = 0f;
        float dMultiplier = 0f, dRate = 0f, dn0 = 0f, dn1 = 0f, dn2 = 0f, dn3 = 0f, dd0 = 0f, dd1 = 0f, dd2 = 0f, dd3 = 0f;
        int aSide = None, bSide = None, cSide = None, dSide = None, working = 0, size = 0;

        // Clamping the target solves the program without its rows, so start from there.
        if (x0 < lower[0]) { aSide = 0; an0 = ad0 = 1f; aMultiplier = lower[0] - x0; x0 = lower[0]; working |= 1 << 0; size++; }
        else if (x0 > upper[0]) { aSide = 1; an0 = ad0 = -1f; aMultiplier = x0 - upper[0]; x0 = upper[0]; working |= 1 << 0; size++; }
        if (x1 < lower[1]) { bSide = 2; bn1 = bd1 = 1f; bMultiplier = lower[1] - x1; x1 = lower[1]; working |= 1 << 1; size++; }
        else if (x1 > upper[1]) { bSide = 3; bn1 = bd1 = -1f; bMultiplier = x1 - upper[1]; x1 = upper[1]; working |= 1 << 1; size++; }
        if (x2 < lower[2]) { cSide = 4; cn2 = cd2 = 1f; cMultiplier = lower[2] - x2; x2 = lower[2]; working |= 1 << 2; size++; }
        else if (x2 > upper[2]) { cSide = 5; cn2 = cd2 = -1f; cMultiplier = x2 - upper[2]; x2 = upper[2]; working |= 1 << 2; size++; }
        if (x3 < lower[3]) { dSide = 6; dn3 = dd3 = 1f; dMultiplier = lower[3] - x3; x3 = lower[3]; working |= 1 << 3; size++; }
        else if (x3 > upper[3]) { dSide = 7; dn3 = dd3 = -1f; dMultiplier = x3 - upper[3]; x3 = upper[3]; working |= 1 << 3; size++; }

        bool penalised = false;
        int entering = None, iteration = 0, limit = iterationLimit;
        float n0 = 0f, n1 = 0f, n2 = 0f, n3 = 0f, gap = 0f, multiplier = 0f, growth = 1f, s;
        for (; ; iteration++)
        {
            // 1. Pick the most violated side. With none, x is the solution.
            if (entering == None)
            {
                set.Working = working;
                set.WorstGap = 0f;
                if (x0 < lower[0]) { set.Consider(0, lower[0] - x0); } else if (x0 > upper[0]) { set.Consider(1, x0 - upper[0]); }
                if (x1 < lower[1]) { set.Consider(2, lower[1] - x1); } else if (x1 > upper[1]) { set.Consider(3, x1 - upper[1]); }
                if (x2 < lower[2]) { set.Consider(4, lower[2] - x2); } else if (x2 > upper[2]) { set.Consider(5, x2 - upper[2]); }
                if (x3 < lower[3]) { set.Consider(6, lower[3] - x3); } else if (x3 > upper[3]) { set.Consider(7, x3 - upper[3]); }
                s = m00 * x0 + m01 * x1 + m02 * x2 + m03 * x3;
                if (s < lower[4]) { set.Consider(8, lower[4] - s); } else if (s > upper[4]) { set.Consider(9, s - upper[4]); }
                s = m01 * x0 + m11 * x1 + m12 * x2 + m13 * x3;
                if (s < lower[5]) { set.Consider(10, lower[5] - s); } else if (s > upper[5]) { set.Consider(11, s - upper[5]); }
                s = m02 * x0 + m12 * x1 + m22 * x2 + m23 * x3;
                if (s < lower[6]) { set.Consider(12, lower[6] - s); } else if (s > upper[6]) { set.Consider(13, s - upper[6]); }
                s = m03 * x0 + m13 * x1 + m23 * x2 + m33 * x3;
                if (s < lower[7]) { set.Consider(14, lower[7] - s); } else if (s > upper[7]) { set.Consider(15, s - upper[7]); }

                gap = set.WorstGap;
                if (gap * gap <= Tolerance * Tolerance * (x0 * x0 + x1 * x1 + x2 * x2 + x3 * x3))
                {
                    break;
                }

                entering = set.WorstSide;
                int at = entering >> 1 << 2;
                s = (entering & 1) == 0 ? 1f : -1f;
                float[] normals = set.Normals;
                n0 = s * normals[at]; n1 = s * normals[at + 1]; n2 = s * normals[at + 2]; n3 = s * normals[at + 3];
                multiplier = 0f;
            }

            if (iteration == limit)
            {
                status = FilterStatus.IterationLimit;
                break;
            }

            // 2. Split its normal into rates along the working normals and a direction z that leaves them all alone.
            float z0 = n0, z1 = n1, z2 = n2, z3 = n3, zz = 0f;
            if (size == 4)
            {
                aRate = ad0 * n0 + ad1 * n1 + ad2 * n2 + ad3 * n3;
                bRate = bd0 * n0 + bd1 * n1 + bd2 * n2 + bd3 * n3;
                cRate = cd0 * n0 + cd1 * n1 + cd2 * n2 + cd3 * n3;
                dRate = dd0 * n0 + dd1 * n1 + dd2 * n2 + dd3 * n3;
            }
            else
            {
                aRate = bRate = cRate = dRate = 0f;
                for (int pass = 0; pass == 0 || (pass == 1 && zz < Cancelled * (aRate * aRate + bRate * bRate + cRate * cRate + dRate * dRate)); pass++)
                {
                    if (aSide != None) { s = ad0 * z0 + ad1 * z1 + ad2 * z2 + ad3 * z3; aRate += s; z0 -= s * an0; z1 -= s * an1; z2 -= s * an2; z3 -= s * an3; }
                    if (bSide != None) { s = bd0 * z0 + bd1 * z1 + bd2 * z2 + bd3 * z3; bRate += s; z0 -= s * bn0; z1 -= s * bn1; z2 -= s * bn2; z3 -= s * bn3; }
                    if (cSide != None) { s = cd0 * z0 + cd1 * z1 + cd2 * z2 + cd3 * z3; cRate += s; z0 -= s * cn0; z1 -= s * cn1; z2 -= s * cn2; z3 -= s * cn3; }
                    if (dSide != None) { s = dd0 * z0 + dd1 * z1 + dd2 * z2 + dd3 * z3; dRate += s; z0 -= s * dn0; z1 -= s * dn1; z2 -= s * dn2; z3 -= s * dn3; }
                    zz = z0 * z0 + z1 * z1 + z2 * z2 + z3 * z3;
                }
            }

            // 3. Step until the side is met, or a multiplier falls to zero.
            float step = zz > Dependent ? gap / zz : Endless;
            int blocking = None;
            if (aRate > Negligible && aMultiplier < step * aRate) { step = aMultiplier / aRate; blocking = aSide; }
            if (bRate > Negligible && bMultiplier < step * bRate) { step = bMultiplier / bRate; blocking = bSide; }
            if (cRate > Negligible && cMultiplier < step * cRate) { step = cMultiplier / cRate; blocking = cSide; }
            if (dRate > Negligible && dMultiplier < step * dRate) { step = dMultiplier / dRate; blocking = dSide; }

            // An endless step proves the program infeasible. From then on a barrier's multiplier can also reach its cap.
            if (step == Endless && !penalised)
            {
                status = FilterStatus.Infeasible;
                penalised = true;
                z0 = x0 - target[0]; z1 = x1 - target[1]; z2 = x2 - target[2]; z3 = x3 - target[3];
                s = gap + Scalar.Sqrt(z0 * z0 + z1 * z1 + z2 * z2 + z3 * z3);
                set.SetPrice(PenaltyWeight * s + aMultiplier + bMultiplier + cMultiplier + dMultiplier + multiplier);
                lower = set.Lower;
                upper = set.Upper;
            }

            bool yields = false;
            if (penalised)
            {
                if (aRate < -Negligible && (s = set.MultiplierLimit(aSide)) > 0f && (s = (aMultiplier - s) / aRate) < step) { step = s; blocking = aSide; yields = true; }
                if (bRate < -Negligible && (s = set.MultiplierLimit(bSide)) > 0f && (s = (bMultiplier - s) / bRate) < step) { step = s; blocking = bSide; yields = true; }
                if (cRate < -Negligible && (s = set.MultiplierLimit(cSide)) > 0f && (s = (cMultiplier - s) / cRate) < step) { step = s; blocking = cSide; yields = true; }
                if (dRate < -Negligible && (s = set.MultiplierLimit(dSide)) > 0f && (s = (dMultiplier - s) / dRate) < step) { step = s; blocking = dSide; yields = true; }
                if ((s = set.MultiplierLimit(entering)) > 0f && (s -= multiplier) < step) { step = s; blocking = entering; yields = true; }
                if (step == Endless)
                {
                    // Only actuator bounds are in conflict, which takes a singular matrix.
                    return FilterStatus.InvalidInput;
                }
            }

            if (step > 0f)
            {
                aMultiplier -= step * aRate; bMultiplier -= step * bRate; cMultiplier -= step * cRate; dMultiplier -= step * dRate;
                multiplier += step;
                if (zz > Dependent)
                {
                    x0 += step * z0; x1 += step * z1; x2 += step * z2; x3 += step * z3;
                    gap -= step * zz;
                }
            }

            // 4. Change the working set, and its pseudo-inverse by Greville's rank-one formulas.
            if (blocking == None)
            {
                z0 /= zz; z1 /= zz; z2 /= zz; z3 /= zz;
                if (aSide != None) { ad0 -= aRate * z0; ad1 -= aRate * z1; ad2 -= aRate * z2; ad3 -= aRate * z3; }
                if (bSide != None) { bd0 -= bRate * z0; bd1 -= bRate * z1; bd2 -= bRate * z2; bd3 -= bRate * z3; }
                if (cSide != None) { cd0 -= cRate * z0; cd1 -= cRate * z1; cd2 -= cRate * z2; cd3 -= cRate * z3; }
                if (dSide != None) { dd0 -= dRate * z0; dd1 -= dRate * z1; dd2 -= dRate * z2; dd3 -= dRate * z3; }
                if (aSide == None) { aSide = entering; aMultiplier = multiplier; an0 = n0; an1 = n1; an2 = n2; an3 = n3; ad0 = z0; ad1 = z1; ad2 = z2; ad3 = z3; }
                else if (bSide == None) { bSide = entering; bMultiplier = multiplier; bn0 = n0; bn1 = n1; bn2 = n2; bn3 = n3; bd0 = z0; bd1 = z1; bd2 = z2; bd3 = z3; }
                else if (cSide == None) { cSide = entering; cMultiplier = multiplier; cn0 = n0; cn1 = n1; cn2 = n2; cn3 = n3; cd0 = z0; cd1 = z1; cd2 = z2; cd3 = z3; }
                else if (dSide == None) { dSide = entering; dMultiplier = multiplier; dn0 = n0; dn1 = n1; dn2 = n2; dn3 = n3; dd0 = z0; dd1 = z1; dd2 = z2; dd3 = z3; }
                working |= 1 << (entering >> 1);
                size++;
                entering = None;
            }
            else if (blocking == entering)
            {
                entering = None;
            }
            else
            {
                if (blocking == aSide) { aSide = None; aMultiplier = 0f; z0 = ad0; z1 = ad1; z2 = ad2; z3 = ad3; }
                else if (blocking == bSide) { bSide = None; bMultiplier = 0f; z0 = bd0; z1 = bd1; z2 = bd2; z3 = bd3; }
                else if (blocking == cSide) { cSide = None; cMultiplier = 0f; z0 = cd0; z1 = cd1; z2 = cd2; z3 = cd3; }
                else if (blocking == dSide) { dSide = None; dMultiplier = 0f; z0 = dd0; z1 = dd1; z2 = dd2; z3 = dd3; }

                // A row of the pseudo-inverse of unit normals is at least 1 long; the offset guards the divisor all the same.
                zz = z0 * z0 + z1 * z1 + z2 * z2 + z3 * z3 + 1e-30f;
                if (aSide != None) { s = (ad0 * z0 + ad1 * z1 + ad2 * z2 + ad3 * z3) / zz; ad0 -= s * z0; ad1 -= s * z1; ad2 -= s * z2; ad3 -= s * z3; }
                if (bSide != None) { s = (bd0 * z0 + bd1 * z1 + bd2 * z2 + bd3 * z3) / zz; bd0 -= s * z0; bd1 -= s * z1; bd2 -= s * z2; bd3 -= s * z3; }
                if (cSide != None) { s = (cd0 * z0 + cd1 * z1 + cd2 * z2 + cd3 * z3) / zz; cd0 -= s * z0; cd1 -= s * z1; cd2 -= s * z2; cd3 -= s * z3; }
                if (dSide != None) { s = (dd0 * z0 + dd1 * z1 + dd2 * z2 + dd3 * z3) / zz; dd0 -= s * z0; dd1 -= s * z1; dd2 -= s * z2; dd3 -= s * z3; }

                // The downdate cancels digits, the more the longer the rows were, and the losses of several multiply.
                if ((growth *= zz + aRate * aRate + bRate * bRate + cRate * cRate + dRate * dRate) > MostGrowth && limit >= ShortSolve)
                {
                    growth = 1f;
                    PseudoInverse fresh = rebuilt;
                    fresh.Add(0, aSide != None, an0, an1, an2, an3);
                    fresh.Add(1, bSide != None, bn0, bn1, bn2, bn3);
                    fresh.Add(2, cSide != None, cn0, cn1, cn2, cn3);
                    fresh.Add(3, dSide != None, dn0, dn1, dn2, dn3);
                    float[] d = fresh.Rows;
                    ad0 = d[0]; ad1 = d[1]; ad2 = d[2]; ad3 = d[3]; bd0 = d[4]; bd1 = d[5]; bd2 = d[6]; bd3 = d[7];
                    cd0 = d[8]; cd1 = d[9]; cd2 = d[10]; cd3 = d[11]; dd0 = d[12]; dd1 = d[13]; dd2 = d[14]; dd3 = d[15];
                }

                working ^= 1 << (blocking >> 1);
                size--;
            }

            if (yields)
            {
                set.Yield(blocking);
            }
        }

        // Rounding grows with the length of the steps; put x back on the working sides.
        if (iteration > 0 && entering == None)
        {
            if (aSide != None) { s = set.Bound(aSide) - (an0 * x0 + an1 * x1 + an2 * x2 + an3 * x3); x0 += s * ad0; x1 += s * ad1; x2 += s * ad2; x3 += s * ad3; }
            if (bSide != None) { s = set.Bound(bSide) - (bn0 * x0 + bn1 * x1 + bn2 * x2 + bn3 * x3); x0 += s * bd0; x1 += s * bd1; x2 += s * bd2; x3 += s * bd3; }
            if (cSide != None) { s = set.Bound(cSide) - (cn0 * x0 + cn1 * x1 + cn2 * x2 + cn3 * x3); x0 += s * cd0; x1 += s * cd1; x2 += s * cd2; x3 += s * cd3; }
            if (dSide != None) { s = set.Bound(dSide) - (dn0 * x0 + dn1 * x1 + dn2 * x2 + dn3 * x3); x0 += s * dd0; x1 += s * dd1; x2 += s * dd2; x3 += s * dd3; }
        }

        Iterations = iteration;
        if (!Scalar.IsFinite(x0 + x1 + x2 + x3))
        {
            return FilterStatus.InvalidInput;
        }

        solution[0] = x0; solution[1] = x1; solution[2] = x2; solution[3] = x3;
        return status;
    }
}
