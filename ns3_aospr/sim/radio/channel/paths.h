// The mean gain and the delay from each station to each other. Those between stations at rest are
// worked out once, or once a channel.
#pragma once

#include "../hopping/tuning.h"
#include "loss_models.h"
#include "stations.h"

#include <tuple>

namespace aospr
{
class Paths
{
  public:
    Paths(const Stations& stations, const LossModels& losses)
        : m_stations(stations),
          m_losses(losses)
    {
    }

    // Forgets every path.
    void Reset(Ptr<PropagationDelayModel> delay)
    {
        m_delay = delay;
        m_fixed.assign(SenderSlots(), {});
        m_passing.assign(m_stations.size(), {});
        m_fadeNames.assign(m_stations.size(), {});
    }

    // Takes effect with the next Reset.
    void KeepByChannel(const Tuning* tuning)
    {
        m_tuning = tuning->Hops() ? tuning : nullptr;
    }

    // What follows from a sender's gains is kept in a slot: one a sender, or one for each channel.
    size_t SenderSlots() const
    {
        return m_stations.size() * (m_tuning ? CHANNEL_COUNT : 1);
    }

    size_t SlotNow(int sender) const
    {
        return m_tuning ? sender * CHANNEL_COUNT + m_tuning->Channel() - FIRST_CHANNEL : sender;
    }

    void NoteCourseChange()
    {
        ++m_courseChanges;
    }

    // 0 if the one never hears the other.
    float Gain(int from, int to)
    {
        Path& path = Find(from, to);
        if (std::isnan(path.gain))
        {
            const Station& a = m_stations[from];
            const Station& b = m_stations[to];
            bool shareNode = a.node && a.node == b.node;
            bool reaches = from != to && b.listens && !shareNode;
            path.gain = reaches ? m_losses.MeanGain(a.place, b.place) : 0;
        }
        return path.gain;
    }

    int64_t DelayNs(int from, int to)
    {
        Path& path = Find(from, to);
        if (path.delayNs == UNKNOWN_NS)
        {
            Time delay =
                m_delay ? m_delay->GetDelay(m_stations[from].place, m_stations[to].place) : Time();
            path.delayNs = std::min<int64_t>(delay.GetNanoSeconds(), INT32_MAX);
        }
        return path.delayNs;
    }

    // Nakagami's m; 0 without fading.
    float FadingM(int from, int to) const
    {
        return m_losses.FadingM(m_stations[from].place, m_stations[to].place);
    }

    bool FadesLast() const
    {
        return m_losses.Lasting();
    }

    // Only if fades last.
    double LastingFade(int from, int to, int64_t atNs)
    {
        return m_losses.Lasting()->Fade(FadeName(from), FadeName(to), atNs);
    }

    // The fade of a signal that started at this time, from `fades` unless fades last.
    template <int BITS>
    double QuickFade(int from, int to, int64_t startNs, QuickFades<BITS>& fades)
    {
        return FadesLast() ? LastingFade(from, to, startNs) : fades.Draw(FadingM(from, to));
    }

  private:
    static constexpr int32_t UNKNOWN_NS = -1;

    struct Path
    {
        float gain = NAN; // until it is needed
        int32_t delayNs = UNKNOWN_NS;
    };

    // A receiver's last path with a moving end, which one signal needs several times.
    struct Passing
    {
        Path path;
        std::tuple<int, int64_t, int64_t> key{NOBODY, 0, 0}; // sender, time and course changes
    };

    uint64_t FadeName(int station)
    {
        std::optional<uint64_t>& name = m_fadeNames[station];
        if (!name)
        {
            name = m_losses.Lasting()->NameOf(*m_stations[station].place);
        }
        return *name;
    }

    Path& Find(int from, int to)
    {
        if (!m_stations[from].moves && !m_stations[to].moves)
        {
            std::vector<Path>& paths = m_fixed[SlotNow(from)];
            if (paths.empty())
            {
                paths.resize(m_stations.size());
            }
            return paths[to];
        }
        if (std::tuple key(from, NowNs(), m_courseChanges); key != m_passing[to].key)
        {
            m_passing[to] = {Path(), key};
        }
        return m_passing[to].path;
    }

    const Stations& m_stations;
    const LossModels& m_losses;
    const Tuning* m_tuning = nullptr; // only if gains differ by channel
    Ptr<PropagationDelayModel> m_delay;
    std::vector<std::vector<Path>> m_fixed;           // by sender's slot, then by receiver
    std::vector<Passing> m_passing;                   // by receiver
    std::vector<std::optional<uint64_t>> m_fadeNames; // by station
    int64_t m_courseChanges = 0;
};
} // namespace aospr
