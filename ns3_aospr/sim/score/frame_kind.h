// What a scored frame is for. records.py repeats the order.
#pragma once

namespace aospr
{
enum FrameKind
{
    DATA_FRAME,
    PROBE_FRAME,
    REPORT_FRAME,
    SHARE_FRAME
};
} // namespace aospr
