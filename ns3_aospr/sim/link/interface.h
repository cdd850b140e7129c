// What the link layer tells Python.
#pragma once

#include <cstdint>

namespace aospr
{
// A payload has reached the node that it was for.
struct Delivered
{
    int32_t packet;
    int32_t node;
    const char* payload;
    int32_t size;
};
} // namespace aospr
