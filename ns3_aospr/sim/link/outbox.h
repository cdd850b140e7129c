// One network's frames in one MAC's queue. A frame can be withdrawn until it goes on the air.
#pragma once

#include "../radio/as_node.h"
#include "shared_mac.h"

#include <deque>

namespace aospr
{
class Outbox
{
  public:
    using Done = std::function<void(MacStatus)>;
    using Ticket = int64_t;
    static constexpr Ticket NO_TICKET = 0;

    Outbox(LrWpanNetDevice* device, int network)
        : m_device(device),
          m_node(device->GetNode()->GetId()),
          m_mac(SharedMac::Of(PeekPointer(device->GetMac()))),
          m_network(network)
    {
    }

    // `done` may be null. It is not called for a frame that has been withdrawn.
    Ticket Submit(int address, Ptr<Packet> msdu, Done done)
    {
        AsNode sender(m_node);
        Ticket ticket = ++m_lastTicket;
        m_queue.push_back({ticket, std::move(done)});
        m_mac->Send(m_network, address, msdu);
        return ticket;
    }

    void Withdraw(Ticket ticket)
    {
        AsNode sender(m_node);
        for (Queued& queued : m_queue)
        {
            if (queued.ticket == ticket)
            {
                queued.wanted = false;
                WatchMac();
                DropUnwantedSoon();
            }
        }
    }

    // A full queue refuses the newest frame at once; any other confirm is for the oldest.
    void Confirm(MacStatus status)
    {
        bool refused = status == MacStatus::TRANSACTION_OVERFLOW;
        auto entry = refused ? m_queue.end() - 1 : m_queue.begin();
        if (entry->wanted && entry->done) // the MAC is in the middle of its own bookkeeping
        {
            Simulator::ScheduleNow([done = std::move(entry->done), status] { done(status); });
        }
        m_queue.erase(entry);
    }

  private:
    struct Queued
    {
        Ticket ticket;
        Done done;
        bool wanted = true;
    };

    // Only for a protocol that withdraws frames, since the trace fires often.
    void WatchMac()
    {
        if (!std::exchange(m_watching, true))
        {
            m_device->GetMac()->TraceConnectWithoutContext(
                "MacState",
                OnMacState::Of([this](MacState, MacState) { DropUnwantedSoon(); }));
        }
    }

    bool HeadIsUnwanted() const
    {
        return !m_queue.empty() && !m_queue.front().wanted && m_mac->Serving() == m_network;
    }

    void DropUnwantedSoon()
    {
        if (HeadIsUnwanted())
        {
            Simulator::ScheduleNow([this] {
                if (HeadIsUnwanted() && StateOf(PeekPointer(m_device->GetMac())) == MAC_CSMA)
                {
                    m_queue.pop_front();
                    StopBackingOff(m_device);
                }
            });
        }
    }

    LrWpanNetDevice* m_device;
    uint32_t m_node;
    SharedMac* m_mac;
    int m_network;
    std::deque<Queued> m_queue;
    Ticket m_lastTicket = NO_TICKET;
    bool m_watching = false;
};
} // namespace aospr
