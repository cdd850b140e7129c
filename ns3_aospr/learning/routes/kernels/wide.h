// Numbers of any size. The C library's exp and log round differently from one processor to
// another, so these are series in plain arithmetic.
#pragma once

#include <bit>
#include <cstdint>

namespace learning
{

constexpr double LN_2 = 0.6931471805599453;

// mantissa * 2^exponent. The weight of a route overflows a double, and logarithms are slow.
struct Wide
{
    double mantissa;
    double exponent;
};

constexpr Wide ZERO{0, -1e300};

// 2^n for a whole n <= 0.
inline double
PowerOfTwo(double n)
{
    n = n > -1023 ? n : -1023;
    return std::bit_cast<double>((static_cast<int64_t>(n) + 1023) << 52);
}

// x * 2^exponent for x >= 0, with the mantissa brought into [1, 2).
inline Wide
Normalised(double x, double exponent)
{
    if (!(x > 0))
    {
        return {x, ZERO.exponent};
    }
    const int64_t shift = (std::bit_cast<int64_t>(x) >> 52) - 1023;
    return {std::bit_cast<double>(std::bit_cast<int64_t>(x) - (shift << 52)), exponent + shift};
}

inline Wide
Exp(double x)
{
    const double power = x * (1 / LN_2);
    if (!(power > -0x1p51 && power < 0x1p51))
    {
        return power <= ZERO.exponent ? ZERO : Wide{1 + (power - power), power};
    }
    const double whole = (power + 0x1.8p52) - 0x1.8p52;
    const double rest = (power - whole) * LN_2;
    double sum = 1;
#pragma GCC unroll 13
    for (int term = 13; term > 0; --term)
    {
        sum = 1 + sum * (rest * (1.0 / term));
    }
    return {sum, whole};
}

// Of a normalised number.
inline double
Log(Wide x)
{
    if (!(x.mantissa > 0))
    {
        return -1 / x.mantissa;
    }
    if (x.mantissa > 1.4142)
    {
        x = {x.mantissa / 2, x.exponent + 1};
    }
    const double ratio = (x.mantissa - 1) / (x.mantissa + 1);
    double sum = 0;
#pragma GCC unroll 11
    for (int term = 21; term > 0; term -= 2)
    {
        sum = 1.0 / term + sum * (ratio * ratio);
    }
    return 2 * ratio * sum + x.exponent * LN_2;
}

} // namespace learning
