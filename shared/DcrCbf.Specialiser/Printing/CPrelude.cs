namespace DcrCbf.Specialiser.Printing;

/// <summary>What precedes a program in C: its demands on the compiler, and the operations that C leaves undefined.</summary>
internal static class CPrelude
{
    public const string Demands = """
        #include <float.h>
        #include <stdint.h>

        /* Every operation must round to float32 by itself, as it does in the source. */
        #if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) \
            || defined(__NO_SIGNED_ZEROS__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
        #error "Compile this file without -ffast-math and its parts: they change its results and drop its tests for NaN."
        #endif
        #if FLT_EVAL_METHOD != 0 && FLT_EVAL_METHOD != 16 && FLT_EVAL_METHOD != 32
        #error "This target computes floats in a wider type. On 32-bit x86, compile with -msse2 -mfpmath=sse."
        #endif
        #if defined(__GNUC__) && !defined(__clang__)
        #pragma GCC optimize("fp-contract=off")
        #else
        #pragma STDC FP_CONTRACT OFF
        #endif

        /* What C leaves to the implementation, and this file relies on. */
        typedef char float_is_binary32[sizeof(float) == 4 && FLT_RADIX == 2 && FLT_MANT_DIG == 24 ? 1 : -1];
        typedef char int_has_32_bits[sizeof(int) == 4 ? 1 : -1];
        typedef char conversions_wrap[(int32_t)0xFFFFFFFFu == -1 && (int16_t)0xFFFF == -1 && (int8_t)0xFF == -1 ? 1 : -1];
        typedef char shifts_keep_the_sign[(-2 >> 1) == -1 ? 1 : -1];
        """;

    /// <summary>Each may use those before it.</summary>
    private static readonly (string Name, string Text)[] Helpers =
    [
        OfInts("add", "(int32_t)((uint32_t)x + (uint32_t)y)"),
        OfInts("subtract", "(int32_t)((uint32_t)x - (uint32_t)y)"),
        OfInts("multiply", "(int32_t)((uint32_t)x * (uint32_t)y)"),
        OfInts("quotient", "x / y"),
        OfInts("modulus", "x % y"),
        OfInts("shift_left", "(int32_t)((uint32_t)x << (y & 31))"),
        OfInts("shift_right", "x >> (y & 31)"),
        OfInts("shift_right_unsigned", "(int32_t)((uint32_t)x >> (y & 31))"),
        OfInts("is_below", "(uint32_t)x < (uint32_t)y"),
        Reinterpretation("bits_of_float", "float", "int32_t"),
        Reinterpretation("float_of_bits", "int32_t", "float"),
        (
            "to_int",
            """
            /* Saturates, and takes NaN for 0, as .NET does. */
            static inline int32_t to_int(float x)
            {
                if (x > -0x1p31f && x < 0x1p31f) return (int32_t)x;
                return x > 0.0f ? INT32_MAX : x < 0.0f ? INT32_MIN : 0;
            }
            """
        ),
        (
            "float_modulus",
            """
            /* Long division, in which every step is exact. Each loop ends within float32's 277 powers of two. */
            static float float_modulus(float x, float y)
            {
                float rest = float_of_bits(bits_of_float(x) & INT32_MAX);
                float divisor = float_of_bits(bits_of_float(y) & INT32_MAX);
                float multiple = divisor;
                if (!(rest <= FLT_MAX && divisor > 0.0f)) return float_of_bits(0x7FC00000);
                while (multiple + multiple <= rest) multiple += multiple;
                for (; rest >= divisor; multiple *= 0.5f)
                    if (rest >= multiple) rest -= multiple;
                return bits_of_float(x) < 0 ? -rest : rest;
            }
            """
        ),
    ];

    /// <summary>Only those that some code calls, because a compiler warns of the others.</summary>
    public static IEnumerable<string> HelpersFor(string code)
    {
        List<string> needed = [];
        foreach ((string name, string text) in Enumerable.Reverse(Helpers))
        {
            if (needed.Append(code).Any(user => Calls(user, name)))
            {
                needed.Insert(0, text);
            }
        }

        return needed;
    }

    private static bool Calls(string code, string name) =>
        " ([!~-".Any(before => code.Contains($"{before}{name}(", StringComparison.Ordinal));

    private static (string, string) OfInts(string name, string result) =>
        (name, $"static inline int32_t {name}(int32_t x, int32_t y) {{ return {result}; }}");

    private static (string, string) Reinterpretation(string name, string from, string to) =>
        (
            name,
            $"static inline {to} {name}({from} x) {{ union {{ {from} from; {to} to; }} both = {{ x }}; return both.to; }}"
        );
}
