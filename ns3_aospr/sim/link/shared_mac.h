// One MAC's data service, shared between our networks and whoever had it before.
//
// ns-3's MAC has room for one user. Here each of our networks gets the frames and the confirms that
// are its own, and all others go on to the callbacks that the MAC had. A network knows its frames
// by their tag, as a real one does by its key.
#pragma once

#include "../radio/wpan.h"
#include "../score/frame_tag.h"

#include <map>

namespace aospr
{
class SharedMac : public Object
{
  public:
    struct User
    {
        std::function<void(const McpsDataIndicationParams&, const Packet&, FrameTag)> receive;
        std::function<void(MacStatus)> confirm;
    };

    static TypeId GetTypeId()
    {
        static TypeId id = TypeId("aospr::SharedMac").SetParent<Object>();
        return id;
    }

    // The MAC's one instance, which lives as long as the MAC does.
    static SharedMac* Of(LrWpanMac* mac)
    {
        if (!IsOn(mac))
        {
            mac->AggregateObject(CreateObject<SharedMac>(mac));
        }
        return PeekPointer(mac->GetObject<SharedMac>());
    }

    static bool IsOn(const LrWpanMac* mac)
    {
        return bool(mac->GetObject<SharedMac>());
    }

    explicit SharedMac(LrWpanMac* mac)
        : m_mac(mac),
          m_indicate(OnIndication::Of(
              [this](McpsDataIndicationParams frame, Ptr<Packet> msdu) { Indicate(frame, msdu); })),
          m_confirm(Handler<McpsDataConfirmParams>::Of(
              [this](McpsDataConfirmParams result) { Confirm(result); }))
    {
        TakeCallbacks();
        mac->GetPhy()->SetPdDataIndicationCallback(Handler<uint32_t, Ptr<Packet>, uint8_t>::Of(
            [this](uint32_t size, Ptr<Packet> frame, uint8_t lqi) { Screen(size, frame, lqi); }));
    }

    void Join(int network, User user)
    {
        m_users[network] = std::move(user);
    }

    // The bytes must have the network's tag. A frame that is refused is confirmed at once.
    void Send(int network, int address, Ptr<Packet> msdu)
    {
        TakeCallbacks();
        m_sending = network;
        SendFrame(m_mac, address, msdu);
        m_sending = NOT_OURS;
    }

    // Whose frame is at the head of the queue.
    int Serving() const
    {
        const Packet* head = hidden::FirstQueuedFrame(*m_mac);
        return head ? NetworkOf(*head) : NOT_OURS;
    }

  private:
    static constexpr int NOT_OURS = 0;

    static int NetworkOf(const Packet& frame)
    {
        FrameTag tag;
        return tag.Read(frame) ? tag.network : NOT_OURS;
    }

    static bool IsRefusal(MacStatus status)
    {
        return status == MacStatus::TRANSACTION_OVERFLOW || status == MacStatus::FRAME_TOO_LONG ||
               status == MacStatus::INVALID_ADDRESS;
    }

    // A script may set its own callbacks at any time, so this is done before each use.
    void TakeCallbacks()
    {
        if (auto& now = m_mac->*hidden::IndicationCallback(); now.GetImpl() != m_indicate.GetImpl())
        {
            m_othersIndicate = std::exchange(now, m_indicate);
        }
        if (auto& now = m_mac->*hidden::ConfirmCallback(); now.GetImpl() != m_confirm.GetImpl())
        {
            m_othersConfirm = std::exchange(now, m_confirm);
        }
    }

    // Another network's frame stops below the MAC, which would acknowledge it if the address fits.
    void Screen(uint32_t size, Ptr<Packet> frame, uint8_t lqi)
    {
        int network = NetworkOf(*frame);
        if (network == NOT_OURS || m_users.contains(network))
        {
            TakeCallbacks();
            m_mac->PdDataIndication(size, frame, lqi);
        }
    }

    void Indicate(const McpsDataIndicationParams& frame, Ptr<Packet> msdu)
    {
        FrameTag tag;
        if (tag.Read(*msdu))
        {
            m_users.at(tag.network).receive(frame, *msdu, tag);
        }
        else if (!m_othersIndicate.IsNull())
        {
            m_othersIndicate(frame, msdu);
        }
    }

    void Confirm(const McpsDataConfirmParams& result)
    {
        int network = IsRefusal(result.m_status) ? m_sending : Serving();
        if (network != NOT_OURS)
        {
            m_users.at(network).confirm(result.m_status);
        }
        else if (!m_othersConfirm.IsNull())
        {
            m_othersConfirm(result);
        }
    }

    LrWpanMac* m_mac;
    std::map<int, User> m_users; // by network
    int m_sending = NOT_OURS;    // the network that is inside Send
    McpsDataIndicationCallback m_indicate;
    McpsDataIndicationCallback m_othersIndicate;
    McpsDataConfirmCallback m_confirm;
    McpsDataConfirmCallback m_othersConfirm;
};
} // namespace aospr
