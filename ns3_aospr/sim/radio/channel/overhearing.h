// Applies the PHY's rule for locking on to the radios that a frame passes over.
//
// That changes nothing in the simulation, so its fades come from a generator of its own.
#pragma once

#include "attendance.h"
#include "lock_times.h"
#include "quick_fades.h"
#include "reach.h"

#include "ns3/rng-seed-manager.h"

namespace aospr
{
class Overhearing
{
  public:
    Overhearing(const Stations& stations,
                Paths& paths,
                const Attendance& attendance,
                LockTimes& lockTimes)
        : m_stations(stations),
          m_paths(paths),
          m_attendance(attendance),
          m_lockTimes(lockTimes)
    {
    }

    void Overhear(const Signal& frame,
                  const std::vector<Reach::Bystander>& bystanders,
                  const std::vector<const Signal*>& others)
    {
        const double sentW = frame.SentW(m_stations[frame.from]);
        for (auto [to, gain, m] : bystanders)
        {
            if (std::isnan(gain))
            {
                gain = m_paths.Gain(frame.from, to);
                m = m_paths.FadingM(frame.from, to);
            }
            // A draw is made for every bystander, but a lasting fade is costly and can be skipped.
            double drawn = m_paths.FadesLast() ? 0 : m_fades.Draw(m);
            if (m_attendance.IsAttended(to) || m_lockTimes.IsLocked(to, frame.startNs))
            {
                continue;
            }
            gain *=
                m_paths.FadesLast() ? m_paths.LastingFade(frame.from, to, frame.startNs) : drawn;
            if (gain * sentW >= LEAST_FRAME_W &&
                StandsOut(gain * frame.SentW(m_stations[to]), to, others))
            {
                m_lockTimes.Lock(to, frame.startNs, frame.endNs);
            }
        }
    }

  private:
    static constexpr int FADE_BITS = 10; // enough for a sum of times

    bool StandsOut(double powerW, int to, const std::vector<const Signal*>& others)
    {
        const Station& station = m_stations[to];
        double spareW = powerW / LOCKS_ON_ABOVE - station.noiseW;
        for (size_t i = 0; i < others.size() && spareW > 0; ++i)
        {
            const Signal& other = *others[i];
            spareW -= other.SentW(station) * m_paths.Gain(other.from, to) *
                      m_paths.QuickFade(other.from, to, other.startNs, m_fades);
        }
        return spareW > 0;
    }

    const Stations& m_stations;
    Paths& m_paths;
    const Attendance& m_attendance;
    LockTimes& m_lockTimes;
    QuickFades<FADE_BITS> m_fades{RngSeedManager::GetRun()};
};
} // namespace aospr
