// Which radios are near enough to a sender to lock on to its frames.
#pragma once

#include "air.h"
#include "paths.h"

namespace aospr
{
class Reach
{
  public:
    struct Bystander
    {
        int station;
        float gain; // NaN if either end moves
        float fadingM;
    };

    Reach(Stations& stations, const LossModels& losses, Paths& paths)
        : m_stations(stations),
          m_losses(losses),
          m_paths(paths)
    {
    }

    // Forgets every list.
    void Reset()
    {
        m_senders.assign(m_paths.SenderSlots(), {});
        m_moving.clear();
        for (int i = 0; i < int(m_stations.size()); ++i)
        {
            if (m_stations[i].moves && m_stations[i].mac)
            {
                m_moving.push_back(i);
            }
        }
    }

    // For radios that all need this much more power than ns-3's to lock on to a frame.
    void Shorten(double byDb)
    {
        m_leastFrameW = LEAST_FRAME_W * std::pow(10, byDb / 10);
    }

    // Calls visit(station) for each radio in reach that the frame is for.
    template <typename Visit>
    void ForEachAddressee(const Signal& frame, const MacAddressing& addressing, Visit visit)
    {
        double leastGain = LeastGain(frame);
        auto consider = [&](int to) {
            if (m_stations[to].IsAddressee(addressing) && m_paths.Gain(frame.from, to) >= leastGain)
            {
                visit(to);
            }
        };
        if (m_stations[frame.from].moves)
        {
            for (int to = 0; to < int(m_stations.size()); ++to)
            {
                consider(to);
            }
            return;
        }
        std::ranges::for_each(NearAtRest(frame.from, leastGain), consider);
        std::ranges::for_each(m_moving, consider);
    }

    // The radios in reach. Where nodes move, the list may be as old as RELIST_NS.
    const std::vector<Bystander>& Bystanders(const Signal& frame)
    {
        Sender& sender = m_senders[m_paths.SlotNow(frame.from)];
        double leastGain = LeastGain(frame);
        bool senderMoves = m_stations[frame.from].moves;
        bool outdated =
            (senderMoves || !m_moving.empty()) && frame.startNs > sender.listedNs + RELIST_NS;
        if (leastGain < sender.listedDownTo || outdated)
        {
            sender.bystanders.clear();
            sender.listedDownTo = leastGain;
            sender.listedNs = frame.startNs;
            for (int to = 0; to < int(m_stations.size()); ++to)
            {
                float gain = m_stations[to].mac ? m_paths.Gain(frame.from, to) : 0;
                if (gain >= leastGain)
                {
                    bool steady = !senderMoves && !m_stations[to].moves;
                    sender.bystanders.push_back(
                        {to, steady ? gain : NAN, m_paths.FadingM(frame.from, to)});
                }
            }
        }
        return sender.bystanders;
    }

  private:
    static constexpr int64_t RELIST_NS = 1e9; // nodes hardly move in a second

    // Each list goes down to a gain, and is made again for a stronger frame.
    struct Sender
    {
        std::vector<int> nearAtRest;
        double nearDownTo = INFINITY;
        std::vector<Bystander> bystanders;
        double listedDownTo = INFINITY;
        int64_t listedNs = 0;
    };

    // Over a path with less gain, hardly any radio locks on to the frame.
    double LeastGain(const Signal& frame)
    {
        Station& sender = m_stations[frame.from];
        sender.ReadChannel();
        return m_leastFrameW / (frame.SentW(sender) * m_losses.FadeUp());
    }

    const std::vector<int>& NearAtRest(int from, double leastGain)
    {
        Sender& sender = m_senders[m_paths.SlotNow(from)];
        if (leastGain < sender.nearDownTo)
        {
            sender.nearAtRest.clear();
            sender.nearDownTo = leastGain;
            for (int to = 0; to < int(m_stations.size()); ++to)
            {
                const Station& station = m_stations[to];
                if (station.mac && !station.moves && m_paths.Gain(from, to) >= leastGain)
                {
                    sender.nearAtRest.push_back(to);
                }
            }
        }
        return sender.nearAtRest;
    }

    Stations& m_stations;
    const LossModels& m_losses;
    Paths& m_paths;
    std::vector<Sender> m_senders; // by Paths' slot
    std::vector<int> m_moving;     // the radios that move
    double m_leastFrameW = LEAST_FRAME_W;
};
} // namespace aospr
