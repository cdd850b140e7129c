// One node's RPL: it hears messages and the MAC, keeps its place in the DODAG, and repairs it.
#pragma once

#include "../../../native/logging.h"
#include "announcements.h"
#include "probing.h"
#include "trickle.h"

namespace aospr::rpl
{
class Router
{
  public:
    struct Role
    {
        int self;
        bool isRoot;
        bool announced; // whether others need a route to it
    };

    const Settings& settings;
    Parents parents;
    DownwardRoutes routes;

    Router(const Settings& given, const Jitter& jitter, Role role, Send send)
        : settings(given),
          parents(given, role.isRoot),
          routes([this](int target) { m_announcements.PassOn(target); }),
          m_jitter(jitter),
          m_self(role.self),
          m_root(role.isRoot ? role.self : NO_NODE),
          m_send(send),
          m_dtsn{uint8_t(jitter.Between(128, 255))}, // so that children notice a restart
          m_trickle(given.ShortestDioInterval(),
                    given.dioIntervalDoublings,
                    given.dioRedundancy,
                    jitter,
                    [this] { SendDio(ALL_NODES); }),
          m_announcements(given, jitter, routes, role.announced ? role.self : NO_NODE, send),
          m_probing(given, jitter, parents, [this](int neighbour) { Probe(neighbour); }),
          m_solicit([this] { Solicit(); })
    {
        if (role.isRoot)
        {
            m_trickle.Reset();
        }
        else
        {
            m_solicit.Set(jitter.Around(given.ShortestDioInterval()));
        }
    }

    void Hear(int sender, bool multicast, const Message& message)
    {
        std::visit([&](const auto& body) { Handle(sender, multicast, body); }, message);
    }

    // What became of a unicast frame.
    void HearMac(int receiver, int attempts, bool acknowledged)
    {
        parents.neighbours[receiver].link.Update(attempts, acknowledged);
        AOSPR_LOG(rpl,
                  m_self,
                  (acknowledged ? "has an ACK from " : "has no ACK from ")
                      << logging::Hex(receiver) << " after " << attempts << " attempts; ETX is now "
                      << parents.neighbours[receiver].link.Etx());
        if (acknowledged)
        {
            parents.neighbours[receiver].heardAt = Simulator::Now();
            m_probing.HearAck();
        }
        Reconsider();
    }

    // The sender takes this node for its parent. If it is this node's parent too, that is a loop.
    void HearChild(int sender)
    {
        parents.neighbours[sender].sendsUpThroughUs = true;
        if (sender == parents.Preferred())
        {
            Distrust(sender);
        }
    }

    // Some neighbour has a wrong idea of this node's rank.
    void HearInconsistency()
    {
        if (m_root != NO_NODE)
        {
            m_trickle.Reset();
        }
    }

    // Asks all nodes below for new DAOs.
    void RenewRoutes()
    {
        m_dtsn.Advance();
        if (!routes.Targets().empty())
        {
            m_trickle.Reset();
        }
    }

  private:
    // Only a detached node solicits.
    void Handle(int sender, bool multicast, const Dis&)
    {
        Distrust(sender);
        if (parents.IsAttached())
        {
            multicast ? m_trickle.Reset() : SendDio(sender);
        }
    }

    void Handle(int sender, bool multicast, const Dio& dio)
    {
        m_root = dio.root;
        Neighbour& neighbour = parents.neighbours[sender];
        int parent = parents.Preferred();
        bool renews = std::exchange(neighbour.dtsn, dio.dtsn) != dio.dtsn;
        neighbour.rank = dio.rank;
        neighbour.heardAt = Simulator::Now();
        neighbour.sendsUpThroughUs &= !multicast;
        Reconsider();
        if (parents.Preferred() != parent)
        {
            return;
        }
        if (sender == parent && renews)
        {
            m_announcements.AnnounceSelf();
            RenewRoutes();
        }
        else if (multicast && dio.rank < parents.Rank())
        {
            m_trickle.HearConsistent();
        }
    }

    void Handle(int sender, bool, const Dao& dao)
    {
        m_send(sender, DaoAck{dao.sequence});
        for (const Target& target : dao.targets)
        {
            if (target.lifetimeMinutes > 0)
            {
                HearChild(sender);
            }
            if (target.node != m_self)
            {
                routes.Learn(sender, target);
            }
        }
    }

    void Handle(int sender, bool, const DaoAck& ack)
    {
        m_announcements.Hear(sender, ack);
    }

    // Until its next DIO, that neighbour is no parent.
    void Distrust(int neighbour)
    {
        parents.neighbours[neighbour].rank = INFINITE_RANK;
        Reconsider();
    }

    void Reconsider()
    {
        int former = parents.Preferred();
        parents.Choose([this](int neighbour) { return routes.To(neighbour) != NO_NODE; });
        int drift = std::abs(parents.Rank() - m_advertisedRank);
        if (parents.Preferred() != former)
        {
            Move();
        }
        else if (former != NO_NODE &&
                 drift > settings.significantRankChange * settings.minHopRankIncrease)
        {
            m_trickle.Reset();
        }
        m_probing.Review();
    }

    // Local repair: to another parent or, with none left, out of the DODAG. The infinite rank
    // then goes out at once, so that the children have left before this node asks for DIOs.
    void Move()
    {
        m_announcements.MoveTo(parents.Preferred());
        m_trickle.Reset();
        if (parents.IsAttached())
        {
            AOSPR_LOG(rpl,
                      m_self,
                      "takes " << logging::Hex(parents.Preferred()) << " for its parent, at rank "
                               << parents.Rank());
            m_solicit.Stop();
            routes.ForgetChild(parents.Preferred());
            RenewRoutes();
        }
        else
        {
            AOSPR_LOG(rpl, m_self, "has no usable parent left, and leaves the DODAG");
            SendDio(ALL_NODES);
            m_solicit.Set(m_jitter.SecondHalfOf(settings.ShortestDioInterval()));
        }
    }

    void SendDio(int receiver)
    {
        if (receiver == ALL_NODES)
        {
            m_advertisedRank = parents.Rank();
        }
        m_send(receiver, Dio{m_root, parents.Rank(), m_dtsn});
    }

    // A DIO is about as long as a data frame. A detached node needs an answer, so it sends a DIS.
    void Probe(int neighbour)
    {
        parents.IsAttached() ? SendDio(neighbour) : m_send(neighbour, Dis{});
    }

    void Solicit()
    {
        m_send(ALL_NODES, Dis{});
        m_solicit.Set(m_jitter.Around(settings.disInterval));
    }

    const Jitter& m_jitter;
    int m_self;
    int m_root;
    Send m_send;
    Lollipop m_dtsn;
    int m_advertisedRank = INFINITE_RANK;
    Trickle m_trickle;
    Announcements m_announcements;
    Probing m_probing;
    Timer m_solicit;
};
} // namespace aospr::rpl
