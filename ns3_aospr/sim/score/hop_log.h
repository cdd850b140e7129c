// A row for each scored frame that a MAC was given, kept up by mirroring each MAC's queue.
#pragma once

#include "../radio/radios.h"
#include "frame_tag.h"

#include <algorithm>
#include <cmath>
#include <deque>

namespace aospr
{
class HopLog
{
  public:
    explicit HopLog(Radios* radios)
        : m_radios(radios),
          m_queues(radios->Count())
    {
    }

    const std::vector<HopRecord>& Records() const
    {
        return m_hops;
    }

    // Null if there is no such row, or if it has been forgotten.
    HopRecord* At(Row row)
    {
        return row < m_firstRow ? nullptr : &m_hops[row - m_firstRow];
    }

    // The row of the frame that this node has just sent.
    Row LastSent(int node) const
    {
        return node == NOBODY ? NO_ROW : m_queues[node].lastSent;
    }

    Row Open(int node, const Packet& frame, FrameTag tag, HopStatus status)
    {
        int64_t now = NowNs();
        int receiver = m_radios->IndexOf(MacAddressing(frame).destination);
        m_hops.push_back({.enqueuedNs = now,
                          .servedNs = now,
                          .endedNs = now,
                          .packet = tag.packet,
                          .sender = int16_t(node),
                          .receiver = int16_t(receiver),
                          .kind = tag.kind,
                          .copy = tag.copy,
                          .status = status,
                          .received = false,
                          .transmissions = 0,
                          .channel = m_radios->Channel(),
                          .rssiDbm = NAN});
        m_origins.push_back({tag.from, HopsThrough(tag.from)});
        return m_firstRow + m_hops.size() - 1;
    }

    // The links that a copy has crossed once this row's frame is received. NO_ROW is its source.
    int HopsThrough(Row row) const
    {
        return row < m_firstRow ? 0 : m_origins[row - m_firstRow].hopsBefore + 1;
    }

    // The row that brought the copy to this row's sender.
    Row Before(Row row) const
    {
        return row < m_firstRow ? NO_ROW : m_origins[row - m_firstRow].from;
    }

    // Every frame that enters the queue must be told, also those with NO_ROW.
    void Enqueued(int node, const Packet& frame, Row row)
    {
        m_queues[node].frames.push_back({&frame, row});
    }

    bool IsHead(int node, const Packet& frame) const
    {
        const auto& frames = m_queues[node].frames;
        return !frames.empty() && frames.front().frame == &frame;
    }

    // Returns the frame's record, if it has one.
    HopRecord* Transmitted(int node, const Packet& frame)
    {
        Queue& queue = m_queues[node];
        queue.lastSent = IsHead(node, frame) ? queue.frames.front().row : NO_ROW;
        HopRecord* hop = At(queue.lastSent);
        if (hop)
        {
            hop->transmissions++;
        }
        return hop;
    }

    // The MAC's trace is the same for a busy channel, a missing ACK and a crash. Returns the
    // frame's record, if it has one.
    HopRecord* HeadFailed(int node)
    {
        HopRecord* hop = Head(node);
        if (!hop)
        {
            return nullptr;
        }
        if (m_radios->failures.IsDown(node))
        {
            hop->status = HopStatus::CRASHED;
        }
        else if (StateOf(m_radios->Mac(node)) == MAC_CSMA)
        {
            hop->status = HopStatus::CHANNEL_BUSY;
        }
        else
        {
            hop->status = HopStatus::NO_ACK;
        }
        return hop;
    }

    void Dequeued(int node, const Packet& frame)
    {
        if (!IsHead(node, frame)) // an association response enters the queue unannounced
        {
            return;
        }
        if (HopRecord* hop = Head(node))
        {
            hop->endedNs = NowNs();
            if (hop->status == HopStatus::IN_FLIGHT)
            {
                hop->status = hop->transmissions ? HopStatus::OK : HopStatus::WITHDRAWN;
            }
        }
        m_queues[node].frames.pop_front();
        if (HopRecord* next = Head(node))
        {
            next->servedNs = NowNs();
        }
    }

    // Rows go in their order, so some of those packets' rows stay until next time.
    void ForgetBefore(int packet)
    {
        auto kept = std::find_if(m_hops.begin(), m_hops.end(), [packet](const HopRecord& hop) {
            return hop.packet >= packet || hop.status == HopStatus::IN_FLIGHT;
        });
        m_firstRow += kept - m_hops.begin();
        m_origins.erase(m_origins.begin(), m_origins.begin() + (kept - m_hops.begin()));
        m_hops.erase(m_hops.begin(), kept);
    }

  private:
    struct Origin
    {
        Row from;
        int hopsBefore;
    };

    struct Queued
    {
        const Packet* frame;
        Row row;
    };

    struct Queue
    {
        std::deque<Queued> frames;
        Row lastSent = NO_ROW; // a broadcast leaves the queue just before it arrives
    };

    HopRecord* Head(int node)
    {
        const auto& frames = m_queues[node].frames;
        return frames.empty() ? nullptr : At(frames.front().row);
    }

    Radios* m_radios;
    std::vector<Queue> m_queues;
    std::vector<HopRecord> m_hops;
    std::vector<Origin> m_origins; // one for each of those
    Row m_firstRow = 0;            // those before it are forgotten
};
} // namespace aospr
