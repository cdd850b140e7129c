// Which stations get every signal. The rest are idle radios, which signals pass over.
#pragma once

#include "air.h"

#include <optional>
#include <utility>

namespace aospr
{
class Attendance
{
  public:
    explicit Attendance(const Stations& stations)
        : m_stations(stations)
    {
    }

    // Makes room for new stations. They have missed no signal before this serial.
    void Grow(int64_t nextSerial)
    {
        m_entries.resize(m_stations.size(), {.missedFrom = nextSerial});
    }

    const std::vector<int>& Attended() const
    {
        return m_attended;
    }

    bool IsAttended(int station) const
    {
        return m_entries[station].attended;
    }

    // If the station was not attended, returns the serial of the first signal that it missed.
    std::optional<int64_t> Attend(int station)
    {
        KeepUntil(station, NowNs());
        if (std::exchange(m_entries[station].attended, true))
        {
            return std::nullopt;
        }
        m_attended.push_back(station);
        return m_entries[station].missedFrom;
    }

    // For a station to which a signal is on its way.
    void KeepUntil(int station, int64_t timeNs)
    {
        m_entries[station].keptUntilNs = std::max(m_entries[station].keptUntilNs, timeNs);
    }

    // This signal, and those after it, pass over the radios that have become idle.
    void ReleaseIdle(const Signal& signal)
    {
        std::erase_if(m_attended, [&](int station) {
            Entry& entry = m_entries[station];
            entry.attended = signal.startNs <= entry.keptUntilNs || !m_stations[station].IsIdle();
            entry.missedFrom = signal.serial;
            return !entry.attended;
        });
    }

  private:
    struct Entry
    {
        bool attended = false;
        int64_t keptUntilNs = 0;
        int64_t missedFrom = 0;
    };

    const Stations& m_stations;
    std::vector<Entry> m_entries;
    std::vector<int> m_attended;
};
} // namespace aospr
