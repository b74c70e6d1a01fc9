namespace DcrCbf.Control;

/// <summary>
/// Minimises |x − target|² under two-sided bounds on x and on the rows of a symmetric matrix times x, by the dual
/// active-set method of Goldfarb and Idnani. Once a program proves infeasible the barriers' multipliers are capped,
/// which turns them into an exact penalty on the sum of their violations; the same iteration then goes on.
/// </summary>
/// <remarks>
/// The working set has four slots, a to d. Slot a holds a side, its multiplier, its inward normal an0..3, its bound along
/// that normal, its scale if it is a barrier or else 0, and its row ad0..3 of the normals' pseudo-inverse. They and the
/// bounds l0..7 and u0..7 are locals of one method, because nanoCLR reads a field or an array element at four times the
/// cost, and this loop decides the worst case of the cycle.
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

    /// <summary>Below this iteration bound rounding cannot build up, so it is never worked out afresh, nor a dependent normal projected twice.</summary>
    private const int ShortSolve = 8;

    private const float Endless = 1e37f;

    private readonly PseudoInverse rebuilt = new PseudoInverse();
    private readonly int iterationLimit;
    private readonly bool rowsAreBarriers;

    public ActiveSetSolver(int iterationLimit, bool rowsAreBarriers)
    {
        this.iterationLimit = iterationLimit;
        this.rowsAreBarriers = rowsAreBarriers;
    }

    /// <summary>Solves one program. On <see cref="FilterStatus.InvalidInput"/> the solution is left as it was.</summary>
    /// <remarks>The bounds have eight values each: four on x, then four on the rows. An actuator's may not cross.</remarks>
    public FilterStatus Solve(float[] matrix, float[] target, float[] lower, float[] upper, float[] solution)
    {
        float x0 = target[0], x1 = target[1], x2 = target[2], x3 = target[3];
        float m00 = matrix[0], m01 = matrix[1], m02 = matrix[2], m03 = matrix[3], m11 = matrix[4];
        float m12 = matrix[5], m13 = matrix[6], m22 = matrix[7], m23 = matrix[8], m33 = matrix[9];
        float scale0 = m00 * m00 + m01 * m01 + m02 * m02 + m03 * m03, scale1 = m01 * m01 + m11 * m11 + m12 * m12 + m13 * m13;
        float scale2 = m02 * m02 + m12 * m12 + m22 * m22 + m23 * m23, scale3 = m03 * m03 + m13 * m13 + m23 * m23 + m33 * m33;
        float l0 = lower[0], l1 = lower[1], l2 = lower[2], l3 = lower[3], l4 = lower[4], l5 = lower[5], l6 = lower[6], l7 = lower[7];
        float u0 = upper[0], u1 = upper[1], u2 = upper[2], u3 = upper[3], u4 = upper[4], u5 = upper[5], u6 = upper[6], u7 = upper[7];
        if (!Scalar.IsFinite(x0 * x0 + x1 * x1 + x2 * x2 + x3 * x3 + scale0 + scale1 + scale2 + scale3
            + (u0 - l0) + (u1 - l1) + (u2 - l2) + (u3 - l3) + (u4 - l4) + (u5 - l5) + (u6 - l6) + (u7 - l7)))
        {
            return FilterStatus.InvalidInput;
        }

        // Exchanging a barrier's crossed bounds violates them least.
        bool crossedBox = false, crossedRow = false;
        float s;
        if (l0 > u0) { s = l0; l0 = u0; u0 = s; crossedBox = true; }
        if (l1 > u1) { s = l1; l1 = u1; u1 = s; crossedBox = true; }
        if (l2 > u2) { s = l2; l2 = u2; u2 = s; crossedBox = true; }
        if (l3 > u3) { s = l3; l3 = u3; u3 = s; crossedBox = true; }
        if (l4 > u4) { s = l4; l4 = u4; u4 = s; crossedRow = true; }
        if (l5 > u5) { s = l5; l5 = u5; u5 = s; crossedRow = true; }
        if (l6 > u6) { s = l6; l6 = u6; u6 = s; crossedRow = true; }
        if (l7 > u7) { s = l7; l7 = u7; u7 = s; crossedRow = true; }
        if (rowsAreBarriers ? crossedBox : crossedRow)
        {
            return FilterStatus.InvalidInput;
        }

        // Any scale that brings a row near unit length will do.
        scale0 = Scalar.RoughInverseRoot(scale0); scale1 = Scalar.RoughInverseRoot(scale1);
        scale2 = Scalar.RoughInverseRoot(scale2); scale3 = Scalar.RoughInverseRoot(scale3);
        FilterStatus status = crossedBox || crossedRow ? FilterStatus.Infeasible : FilterStatus.Optimal;
        float boxScale = rowsAreBarriers ? 0f : 1f;
        float aMultiplier = 0f, aRate = 0f, aBound = l0, aScale = boxScale, an0 = 0f, an1 = 0f, an2 = 0f, an3 = 0f, ad0 = 0f, ad1 = 0f, ad2 = 0f, ad3 = 0f;
        float bMultiplier = 0f, bRate = 0f, bBound = l1, bScale = boxScale, bn0 = 0f, bn1 = 0f, bn2 = 0f, bn3 = 0f, bd0 = 0f, bd1 = 0f, bd2 = 0f, bd3 = 0f;
        float cMultiplier = 0f, cRate = 0f, cBound = l2, cScale = boxScale, cn0 = 0f, cn1 = 0f, cn2 = 0f, cn3 = 0f, cd0 = 0f, cd1 = 0f, cd2 = 0f, cd3 = 0f;
        float dMultiplier = 0f, dRate = 0f, dBound = l3, dScale = boxScale, dn0 = 0f, dn1 = 0f, dn2 = 0f, dn3 = 0f, dd0 = 0f, dd1 = 0f, dd2 = 0f, dd3 = 0f;
        int aSide = None, bSide = None, cSide = None, dSide = None;

        // Bit i + 1 of each: constraint i is in the working set; the solution has passed through it.
        int working = 0, passed = 0;

        // Clamping the target solves the program without its rows, so start from there.
        if (x0 < l0) { aSide = 2; working |= 1 << 1; an0 = ad0 = 1f; aMultiplier = l0 - x0; x0 = l0; }
        else if (x0 > u0) { aSide = 3; working |= 1 << 1; an0 = ad0 = -1f; aMultiplier = x0 - u0; x0 = u0; aBound = -u0; }
        if (x1 < l1) { bSide = 4; working |= 1 << 2; bn1 = bd1 = 1f; bMultiplier = l1 - x1; x1 = l1; }
        else if (x1 > u1) { bSide = 5; working |= 1 << 2; bn1 = bd1 = -1f; bMultiplier = x1 - u1; x1 = u1; bBound = -u1; }
        if (x2 < l2) { cSide = 6; working |= 1 << 3; cn2 = cd2 = 1f; cMultiplier = l2 - x2; x2 = l2; }
        else if (x2 > u2) { cSide = 7; working |= 1 << 3; cn2 = cd2 = -1f; cMultiplier = x2 - u2; x2 = u2; cBound = -u2; }
        if (x3 < l3) { dSide = 8; working |= 1 << 4; dn3 = dd3 = 1f; dMultiplier = l3 - x3; x3 = l3; }
        else if (x3 > u3) { dSide = 9; working |= 1 << 4; dn3 = dd3 = -1f; dMultiplier = x3 - u3; x3 = u3; dBound = -u3; }

        bool penalised = false, split = false;
        int entering = None, iteration = 0, limit = iterationLimit;
        float n0 = 0f, n1 = 0f, n2 = 0f, n3 = 0f, bound = 0f, scale = 0f, gap = 0f, multiplier = 0f, price = 0f, growth = 1f;
        float z0 = 0f, z1 = 0f, z2 = 0f, z3 = 0f, zz = 0f, w0, w1, w2, w3;
        for (; ; iteration++)
        {
            // 1. Pick the most violated side. With none, x is the solution.
            if (entering == None)
            {
                float row;
                gap = 0f;
                if ((working & 1 << 1) == 0 && (x0 < l0 || x0 > u0) && (s = x0 < l0 ? l0 - x0 : x0 - u0) > gap) { gap = s; entering = x0 < l0 ? 2 : 3; }
                if ((working & 1 << 2) == 0 && (x1 < l1 || x1 > u1) && (s = x1 < l1 ? l1 - x1 : x1 - u1) > gap) { gap = s; entering = x1 < l1 ? 4 : 5; }
                if ((working & 1 << 3) == 0 && (x2 < l2 || x2 > u2) && (s = x2 < l2 ? l2 - x2 : x2 - u2) > gap) { gap = s; entering = x2 < l2 ? 6 : 7; }
                if ((working & 1 << 4) == 0 && (x3 < l3 || x3 > u3) && (s = x3 < l3 ? l3 - x3 : x3 - u3) > gap) { gap = s; entering = x3 < l3 ? 8 : 9; }
                if ((working & 1 << 5) == 0 && ((row = m00 * x0 + m01 * x1 + m02 * x2 + m03 * x3) < l4 || row > u4)
                    && (s = scale0 * (row < l4 ? l4 - row : row - u4)) > gap) { gap = s; entering = row < l4 ? 10 : 11; }
                if ((working & 1 << 6) == 0 && ((row = m01 * x0 + m11 * x1 + m12 * x2 + m13 * x3) < l5 || row > u5)
                    && (s = scale1 * (row < l5 ? l5 - row : row - u5)) > gap) { gap = s; entering = row < l5 ? 12 : 13; }
                if ((working & 1 << 7) == 0 && ((row = m02 * x0 + m12 * x1 + m22 * x2 + m23 * x3) < l6 || row > u6)
                    && (s = scale2 * (row < l6 ? l6 - row : row - u6)) > gap) { gap = s; entering = row < l6 ? 14 : 15; }
                if ((working & 1 << 8) == 0 && ((row = m03 * x0 + m13 * x1 + m23 * x2 + m33 * x3) < l7 || row > u7)
                    && (s = scale3 * (row < l7 ? l7 - row : row - u7)) > gap) { gap = s; entering = row < l7 ? 16 : 17; }

                if (entering == None || gap * gap <= Tolerance * Tolerance * (x0 * x0 + x1 * x1 + x2 * x2 + x3 * x3))
                {
                    entering = None;
                    break;
                }

                if (iteration >= limit)
                {
                    status = FilterStatus.IterationLimit;
                    break;
                }

                s = (entering & 1) == 0 ? 1f : -1f;
                scale = 1f;
                switch ((entering >> 1) - 1)
                {
                    case 0: n0 = s; n1 = n2 = n3 = 0f; bound = s > 0f ? l0 : u0; break;
                    case 1: n1 = s; n0 = n2 = n3 = 0f; bound = s > 0f ? l1 : u1; break;
                    case 2: n2 = s; n0 = n1 = n3 = 0f; bound = s > 0f ? l2 : u2; break;
                    case 3: n3 = s; n0 = n1 = n2 = 0f; bound = s > 0f ? l3 : u3; break;
                    case 4: s *= scale = scale0; n0 = s * m00; n1 = s * m01; n2 = s * m02; n3 = s * m03; bound = s > 0f ? l4 : u4; break;
                    case 5: s *= scale = scale1; n0 = s * m01; n1 = s * m11; n2 = s * m12; n3 = s * m13; bound = s > 0f ? l5 : u5; break;
                    case 6: s *= scale = scale2; n0 = s * m02; n1 = s * m12; n2 = s * m22; n3 = s * m23; bound = s > 0f ? l6 : u6; break;
                    default: s *= scale = scale3; n0 = s * m03; n1 = s * m13; n2 = s * m23; n3 = s * m33; bound = s > 0f ? l7 : u7; break;
                }

                bound *= s;
                scale = entering >= ConstraintSet.FirstRowSide == rowsAreBarriers ? scale : 0f;
                multiplier = 0f;
            }

            // 2. Split its normal into rates along the working normals and a direction z that leaves them all alone.
            if (split)
            {
                split = false;
            }
            else if (aSide != None && bSide != None && cSide != None && dSide != None)
            {
                z0 = z1 = z2 = z3 = zz = 0f;
                aRate = ad0 * n0 + ad1 * n1 + ad2 * n2 + ad3 * n3;
                bRate = bd0 * n0 + bd1 * n1 + bd2 * n2 + bd3 * n3;
                cRate = cd0 * n0 + cd1 * n1 + cd2 * n2 + cd3 * n3;
                dRate = dd0 * n0 + dd1 * n1 + dd2 * n2 + dd3 * n3;
            }
            else
            {
                z0 = n0; z1 = n1; z2 = n2; z3 = n3;
                aRate = bRate = cRate = dRate = 0f;
                int repeats = 1;
                do
                {
                    if (aSide != None) { s = ad0 * z0 + ad1 * z1 + ad2 * z2 + ad3 * z3; aRate += s; z0 -= s * an0; z1 -= s * an1; z2 -= s * an2; z3 -= s * an3; }
                    if (bSide != None) { s = bd0 * z0 + bd1 * z1 + bd2 * z2 + bd3 * z3; bRate += s; z0 -= s * bn0; z1 -= s * bn1; z2 -= s * bn2; z3 -= s * bn3; }
                    if (cSide != None) { s = cd0 * z0 + cd1 * z1 + cd2 * z2 + cd3 * z3; cRate += s; z0 -= s * cn0; z1 -= s * cn1; z2 -= s * cn2; z3 -= s * cn3; }
                    if (dSide != None) { s = dd0 * z0 + dd1 * z1 + dd2 * z2 + dd3 * z3; dRate += s; z0 -= s * dn0; z1 -= s * dn1; z2 -= s * dn2; z3 -= s * dn3; }
                    zz = z0 * z0 + z1 * z1 + z2 * z2 + z3 * z3;
                }
                while (repeats-- != 0 && (zz > Dependent || limit >= ShortSolve) && zz < Cancelled * (aRate * aRate + bRate * bRate + cRate * cRate + dRate * dRate));
            }

            // 3. Step until the side is met, or a multiplier falls to zero.
            float step = zz > Dependent ? gap / zz : Endless;
            int blocking = None;
            if (aRate > Negligible && aMultiplier < step * aRate) { step = aMultiplier / aRate; blocking = aSide; }
            if (bRate > Negligible && bMultiplier < step * bRate) { step = bMultiplier / bRate; blocking = bSide; }
            if (cRate > Negligible && cMultiplier < step * cRate) { step = cMultiplier / cRate; blocking = cSide; }
            if (dRate > Negligible && dMultiplier < step * dRate) { step = dMultiplier / dRate; blocking = dSide; }

            // An endless step proves the program infeasible. From then on a barrier's multiplier can also reach its cap.
            if (!penalised && step == Endless)
            {
                status = FilterStatus.Infeasible;
                penalised = true;
                s = gap + Scalar.Sqrt((s = x0 - target[0]) * s + (s = x1 - target[1]) * s + (s = x2 - target[2]) * s + (s = x3 - target[3]) * s);
                price = PenaltyWeight * s + aMultiplier + bMultiplier + cMultiplier + dMultiplier + multiplier;
                if (rowsAreBarriers)
                {
                    // A cap is the price over the scale, and even the lowest has to be this high.
                    price *= Scalar.Max(Scalar.Max(scale0, scale1), Scalar.Max(scale2, scale3));
                }
            }

            bool yields = false;
            if (penalised)
            {
                if (aRate < -Negligible && aScale > 0f && (s = (aMultiplier - price / aScale) / aRate) < step) { step = s; blocking = aSide; yields = true; }
                if (bRate < -Negligible && bScale > 0f && (s = (bMultiplier - price / bScale) / bRate) < step) { step = s; blocking = bSide; yields = true; }
                if (cRate < -Negligible && cScale > 0f && (s = (cMultiplier - price / cScale) / cRate) < step) { step = s; blocking = cSide; yields = true; }
                if (dRate < -Negligible && dScale > 0f && (s = (dMultiplier - price / dScale) / dRate) < step) { step = s; blocking = dSide; yields = true; }
                if (scale > 0f && (s = price / scale - multiplier) < step) { step = s; blocking = entering; yields = true; }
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
                if (aSide == None) { aSide = entering; aMultiplier = multiplier; aBound = bound; aScale = scale; an0 = n0; an1 = n1; an2 = n2; an3 = n3; ad0 = z0; ad1 = z1; ad2 = z2; ad3 = z3; }
                else if (bSide == None) { bSide = entering; bMultiplier = multiplier; bBound = bound; bScale = scale; bn0 = n0; bn1 = n1; bn2 = n2; bn3 = n3; bd0 = z0; bd1 = z1; bd2 = z2; bd3 = z3; }
                else if (cSide == None) { cSide = entering; cMultiplier = multiplier; cBound = bound; cScale = scale; cn0 = n0; cn1 = n1; cn2 = n2; cn3 = n3; cd0 = z0; cd1 = z1; cd2 = z2; cd3 = z3; }
                else if (dSide == None) { dSide = entering; dMultiplier = multiplier; dBound = bound; dScale = scale; dn0 = n0; dn1 = n1; dn2 = n2; dn3 = n3; dd0 = z0; dd1 = z1; dd2 = z2; dd3 = z3; }
                working |= 1 << (entering >> 1);
                entering = None;
            }
            else if (blocking == entering)
            {
                entering = None;
            }
            else if (iteration + 1 >= limit)
            {
                // The entering side will not be met in time, whichever side leaves.
                iteration = limit;
                status = FilterStatus.IterationLimit;
                break;
            }
            else
            {
                float rate;
                working ^= 1 << (blocking >> 1);
                if (blocking == aSide) { aSide = None; rate = aRate; aMultiplier = aRate = 0f; w0 = ad0; w1 = ad1; w2 = ad2; w3 = ad3; }
                else if (blocking == bSide) { bSide = None; rate = bRate; bMultiplier = bRate = 0f; w0 = bd0; w1 = bd1; w2 = bd2; w3 = bd3; }
                else if (blocking == cSide) { cSide = None; rate = cRate; cMultiplier = cRate = 0f; w0 = cd0; w1 = cd1; w2 = cd2; w3 = cd3; }
                else { dSide = None; rate = dRate; dMultiplier = dRate = 0f; w0 = dd0; w1 = dd1; w2 = dd2; w3 = dd3; }

                // A row of the pseudo-inverse of unit normals is at least 1 long; the offset guards the divisor all the same.
                // The entering normal's part along the side that leaves passes to the other sides and to z, so it stays split.
                float ww = w0 * w0 + w1 * w1 + w2 * w2 + w3 * w3 + 1e-30f;
                if (aSide != None) { s = (ad0 * w0 + ad1 * w1 + ad2 * w2 + ad3 * w3) / ww; aRate -= s * rate; ad0 -= s * w0; ad1 -= s * w1; ad2 -= s * w2; ad3 -= s * w3; }
                if (bSide != None) { s = (bd0 * w0 + bd1 * w1 + bd2 * w2 + bd3 * w3) / ww; bRate -= s * rate; bd0 -= s * w0; bd1 -= s * w1; bd2 -= s * w2; bd3 -= s * w3; }
                if (cSide != None) { s = (cd0 * w0 + cd1 * w1 + cd2 * w2 + cd3 * w3) / ww; cRate -= s * rate; cd0 -= s * w0; cd1 -= s * w1; cd2 -= s * w2; cd3 -= s * w3; }
                if (dSide != None) { s = (dd0 * w0 + dd1 * w1 + dd2 * w2 + dd3 * w3) / ww; dRate -= s * rate; dd0 -= s * w0; dd1 -= s * w1; dd2 -= s * w2; dd3 -= s * w3; }
                z0 += (s = rate / ww) * w0; z1 += s * w1; z2 += s * w2; z3 += s * w3;
                zz += s * rate;
                split = true;

                // The downdate cancels digits, the more the longer the rows were, and the losses of several multiply.
                if (limit >= ShortSolve && (growth *= ww + rate * rate + aRate * aRate + bRate * bRate + cRate * cRate + dRate * dRate) > MostGrowth)
                {
                    split = false;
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
            }

            if (yields)
            {
                int index = (blocking >> 1) - 1;
                ConstraintSet.Yield(blocking, ((passed ^= 2 << index) & 2 << index) != 0, lower[index], upper[index], out float least, out float most);
                switch (index)
                {
                    case 0: l0 = least; u0 = most; break;
                    case 1: l1 = least; u1 = most; break;
                    case 2: l2 = least; u2 = most; break;
                    case 3: l3 = least; u3 = most; break;
                    case 4: l4 = least; u4 = most; break;
                    case 5: l5 = least; u5 = most; break;
                    case 6: l6 = least; u6 = most; break;
                    default: l7 = least; u7 = most; break;
                }
            }
        }

        // Rounding grows with the length of the steps; put x back on the working sides.
        if (iteration > 0 && entering == None)
        {
            if (aSide != None) { s = aBound - (an0 * x0 + an1 * x1 + an2 * x2 + an3 * x3); x0 += s * ad0; x1 += s * ad1; x2 += s * ad2; x3 += s * ad3; }
            if (bSide != None) { s = bBound - (bn0 * x0 + bn1 * x1 + bn2 * x2 + bn3 * x3); x0 += s * bd0; x1 += s * bd1; x2 += s * bd2; x3 += s * bd3; }
            if (cSide != None) { s = cBound - (cn0 * x0 + cn1 * x1 + cn2 * x2 + cn3 * x3); x0 += s * cd0; x1 += s * cd1; x2 += s * cd2; x3 += s * cd3; }
            if (dSide != None) { s = dBound - (dn0 * x0 + dn1 * x1 + dn2 * x2 + dn3 * x3); x0 += s * dd0; x1 += s * dd1; x2 += s * dd2; x3 += s * dd3; }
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
