// How long radios would have been locked on to the frames that their PHYs were spared.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace aospr
{
class LockTimes
{
  public:
    void Grow(size_t stations)
    {
        m_entries.resize(stations);
    }

    bool IsLocked(int station, int64_t nowNs) const
    {
        return m_entries[station].lockedUntilNs > nowNs;
    }

    void Lock(int station, int64_t nowNs, int64_t untilNs)
    {
        m_entries[station].lockedUntilNs = untilNs;
        m_entries[station].totalNs += untilNs - nowNs;
    }

    // From now on the station's own PHY tells.
    void HandOver(int station, int64_t nowNs)
    {
        m_entries[station] = {0, TotalNs(station, nowNs)};
    }

    int64_t TotalNs(int station, int64_t nowNs) const
    {
        const Entry& entry = m_entries[station];
        return entry.totalNs - std::max<int64_t>(0, entry.lockedUntilNs - nowNs);
    }

  private:
    struct Entry
    {
        int64_t lockedUntilNs = 0;
        int64_t totalNs = 0; // up to then
    };

    std::vector<Entry> m_entries;
};
} // namespace aospr
