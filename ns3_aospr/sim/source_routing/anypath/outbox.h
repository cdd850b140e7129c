// One node's frames in its MAC's queue. A frame can be withdrawn until it goes on the air.
#pragma once

#include "../../radio/wpan.h"

#include <deque>

namespace aospr::anypath
{
class Outbox
{
  public:
    using Done = std::function<void(bool sent)>;
    using Ticket = int64_t;

    explicit Outbox(LrWpanNetDevice* device)
        : m_device(device)
    {
        device->GetMac()->SetMcpsDataConfirmCallback(Handler<McpsDataConfirmParams>::Of(
            [this](McpsDataConfirmParams result) { Confirm(result.m_status); }));
        device->GetMac()->TraceConnectWithoutContext(
            "MacState",
            OnMacState::Of([this](MacState, MacState) { DropUnwantedSoon(); }));
    }

    // `done` is called unless the frame is withdrawn.
    Ticket Submit(int address, Ptr<Packet> msdu, Done done)
    {
        m_queue.push_back({++m_lastTicket, std::move(done)});
        SendFrame(PeekPointer(m_device->GetMac()), address, msdu);
        return m_lastTicket;
    }

    void Withdraw(Ticket ticket)
    {
        for (Queued& queued : m_queue)
        {
            if (queued.ticket == ticket)
            {
                queued.done = nullptr;
                DropUnwantedSoon();
            }
        }
    }

  private:
    struct Queued
    {
        Ticket ticket;
        Done done; // null once it is unwanted
    };

    // A full queue refuses the newest frame at once; any other confirm is for the oldest.
    void Confirm(MacStatus status)
    {
        if (m_queue.empty())
        {
            return;
        }
        auto entry =
            status == MacStatus::TRANSACTION_OVERFLOW ? m_queue.end() - 1 : m_queue.begin();
        if (entry->done) // the MAC is in the middle of its own bookkeeping
        {
            Simulator::ScheduleNow(
                [done = entry->done, status] { done(status == MacStatus::SUCCESS); });
        }
        m_queue.erase(entry);
    }

    bool HeadIsUnwanted() const
    {
        return !m_queue.empty() && !m_queue.front().done;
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
    std::deque<Queued> m_queue;
    Ticket m_lastTicket = 0;
};
} // namespace aospr::anypath
