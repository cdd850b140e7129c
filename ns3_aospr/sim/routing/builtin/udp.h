// The flows of a built-in protocol as UDP datagrams.
#pragma once

#include "builtin.h"

#include "ns3/internet-stack-helper.h"
#include "ns3/socket.h"

namespace aospr
{
class UdpBuiltin : public Builtin
{
  public:
    using Builtin::Builtin;

  protected:
    // A port in the range that 6LoWPAN compresses best.
    static constexpr uint16_t PORT = 0xf0b1;

    virtual Address Endpoint(int radio) const = 0;

    void OpenSockets(const Address& any)
    {
        for (auto [source, destination] : m_flows)
        {
            for (int radio : {source, destination})
            {
                Ptr<Socket>& socket = m_sockets[radio];
                if (!socket)
                {
                    socket = Socket::CreateSocket(NodeOf(radio),
                                                  TypeId::LookupByName("ns3::UdpSocketFactory"));
                    socket->Bind(any);
                    socket->SetRecvCallback(Handler<Ptr<Socket>>::Of([this](Ptr<Socket> ready) {
                        while (Ptr<Packet> payload = ready->Recv())
                        {
                            Arrive(*payload);
                        }
                    }));
                }
            }
        }
    }

    void Carry(int flow, Ptr<Packet> payload) override
    {
        m_sockets[m_flows[flow].first]->SendTo(payload, 0, Endpoint(m_flows[flow].second));
    }

  private:
    std::map<int, Ptr<Socket>> m_sockets;
};
} // namespace aospr
