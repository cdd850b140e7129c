// Carries a message to every node, in broadcasts that count as control frames.
//
// Broadcasts have no ACK, so a node repeats a message until each of its neighbours has either been
// heard to send it, or been within reach of enough copies. On a line that is one or two frames
// a node. In a crowd most hear enough to keep quiet, but never a node that alone reaches another.
#pragma once

#include "bits.h"
#include "seen_frames.h"

#include <random>
#include <variant>

namespace aospr
{
class Flood
{
  public:
    // `label` is the one that Send was given. It rides in the tag, and takes no room on the air.
    using Receiver = std::function<void(int node, int source, ByteSpan payload, int label)>;

    Flood(Radios* radios, PacketLog* log, uint64_t seed, Receiver receiver)
        : m_radios(radios),
          m_network(log->OpenControlNetwork()),
          m_link(radios,
                 log,
                 m_network,
                 {},
                 [this](int node, const Reception& heard) { Receive(node, heard); }),
          m_seen(m_link, m_span),
          m_nodes(radios->Count()),
          m_random(seed),
          m_receiver(std::move(receiver))
    {
        m_span.CoverAtLeast(2 * LIFE_MS);
    }

    // Nodes know the graph that sources know.
    void AddLink(int one, int other)
    {
        m_nodes[one].neighbours.push_back(other);
        m_nodes[other].neighbours.push_back(one);
    }

    // False if the node holds too many messages already.
    bool Send(int node, ByteSpan payload, int label)
    {
        Station& station = m_nodes[node];
        if (station.held.size() >= MOST_HELD)
        {
            return false;
        }
        FrameId id{m_link.AddressOf(node), station.nextSequence++};
        BitWriter frame(HEADER_BYTES + payload.size());
        frame.Put(DISPATCH, 8);
        frame.Put(id.sequence, 16);
        frame.Put(id.source, 16);
        m_span.Number(id);
        m_seen.Remember(node, id);
        Hold(node, id, frame.Finish({payload.begin(), payload.end()}), label);
        return true;
    }

  private:
    static constexpr int DISPATCH = 0x3f;  // in the range that RFC 4944 leaves to other protocols
    static constexpr int HEADER_BYTES = 5; // that, the sequence number and the source
    // A neighbour is covered by three copies from others, or by six of the node's own, which may
    // all meet the same hidden terminal.
    static constexpr int COVERED = 6;
    static constexpr int COVER_OF_HEARD_COPY = 2;
    static constexpr int COVER_OF_OWN_COPY = 1;
    // The longest wait before a frame, for each neighbour. However many they are, together they
    // then fill about a quarter of the air at most, and can hear that they need not send.
    static constexpr double WAIT_MS_A_NEIGHBOUR = 20;
    static constexpr double LISTEN_MS = 50;   // before a repeat: a wait and a frame on a line
    static constexpr size_t MOST_HELD = 256;  // by one node, which bounds a storm's backlog
    static constexpr double LIFE_MS = 60'000; // at one node; a jammed one must give up some time

    struct Held
    {
        FrameId id;
        std::vector<uint8_t> frame;
        int label;
        std::vector<int> cover; // of each neighbour
        int64_t dueNs;
        int64_t expiresNs;
        bool mustSend; // a source sends once, even if it knows of no neighbour
    };

    struct Station
    {
        std::vector<int> neighbours;
        std::deque<Held> held; // newest first, so that a backlog holds up no fresh message
        uint16_t nextSequence = 0;
        bool busy = false; // it is waiting for its turn, or for the MAC
    };

    void Receive(int node, const Reception& heard)
    {
        BitReader header(heard.bytes.data(), heard.bytes.size());
        header.Take(8);
        int sequence = header.Take(16);
        FrameId id{header.Take(16), sequence};
        if (!m_seen.Recall(node, id))
        {
            m_seen.Remember(node, id);
            if (m_nodes[node].held.size() < MOST_HELD)
            {
                Hold(node, id, {heard.bytes.begin(), heard.bytes.end()}, heard.tag.packet);
            }
            ByteSpan payload = heard.bytes.subspan(HEADER_BYTES);
            m_receiver(node, m_radios->IndexOf(id.source), payload, heard.tag.packet);
        }
        NoteCopy(node, id, m_radios->IndexOf(heard.sender));
    }

    void Hold(int node, FrameId id, std::vector<uint8_t> frame, int label)
    {
        Station& station = m_nodes[node];
        station.held.push_front({.id = id,
                                 .frame = std::move(frame),
                                 .label = label,
                                 .cover = std::vector<int>(station.neighbours.size()),
                                 .dueNs = NowNs(),
                                 .expiresNs = NowNs() + Ms(LIFE_MS).GetNanoSeconds(),
                                 .mustSend = id.source == m_link.AddressOf(node)});
        if (!std::exchange(station.busy, true))
        {
            AwaitTurn(node);
        }
    }

    // The node has heard a copy from `sender`, or has sent one itself.
    void NoteCopy(int node, FrameId id, int sender)
    {
        Station& station = m_nodes[node];
        auto held = std::find_if(station.held.begin(), station.held.end(), [id](const Held& each) {
            return each.id.Key() == id.Key();
        });
        if (held == station.held.end() || sender == NOBODY)
        {
            return;
        }
        const std::vector<int>& reached = m_nodes[sender].neighbours;
        for (size_t i = 0; i < station.neighbours.size(); ++i)
        {
            if (station.neighbours[i] == sender)
            {
                held->cover[i] = COVERED;
            }
            else if (std::count(reached.begin(), reached.end(), station.neighbours[i]))
            {
                held->cover[i] += sender == node ? COVER_OF_OWN_COPY : COVER_OF_HEARD_COPY;
            }
        }
        if (sender == node)
        {
            held->mustSend = false;
            held->dueNs = NowNs() + Ms(LISTEN_MS).GetNanoSeconds();
        }
    }

    static bool IsFinished(const Held& held)
    {
        auto isCovered = [](int cover) { return cover >= COVERED; };
        bool covered = std::all_of(held.cover.begin(), held.cover.end(), isCovered);
        return (covered && !held.mustSend) || NowNs() > held.expiresNs;
    }

    void AwaitTurn(int node)
    {
        const Station& station = m_nodes[node];
        bool alone = !station.held.empty() && station.held.front().mustSend; // nobody else has it
        int contenders = alone ? 1 : std::max<int>(2, station.neighbours.size());
        double share = double(m_random()) / double(m_random.max());
        m_link.After(node, share * contenders * WAIT_MS_A_NEIGHBOUR, [this, node] {
            TakeTurn(node);
        });
    }

    // One frame at a time, so that a storm of floods leaves the MAC's queue to other traffic.
    void TakeTurn(int node)
    {
        Station& station = m_nodes[node];
        std::erase_if(station.held, IsFinished);
        auto due = std::find_if(station.held.begin(), station.held.end(), [](const Held& each) {
            return each.dueNs <= NowNs();
        });
        if (due != station.held.end())
        {
            Broadcast(node, *due);
        }
        else if (station.held.empty())
        {
            station.busy = false;
        }
        else
        {
            AwaitTurn(node);
        }
    }

    void Broadcast(int node, const Held& held)
    {
        auto done = [this, node, id = held.id](MacStatus status) {
            if (status == MacStatus::SUCCESS)
            {
                NoteCopy(node, id, node);
            }
            AwaitTurn(node);
        };
        FrameTag tag{.network = m_network, .packet = held.label};
        m_link.Send(node, BROADCAST, held.frame, FrameKind::CONTROL, tag, done);
    }

    Radios* m_radios;
    int m_network;
    Link m_link;
    MemorySpan m_span;
    SeenFrames<std::monostate> m_seen;
    std::vector<Station> m_nodes;
    std::mt19937_64 m_random;
    Receiver m_receiver;
};
} // namespace aospr
