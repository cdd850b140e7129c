// Sends DAOs: the parent learns which nodes it can reach through this one, and a former parent
// that it no longer can. Each DAO waits for the ACK of the one before.
#pragma once

#include "downward_routes.h"
#include "timer.h"

#include <set>
#include <utility>

namespace aospr::rpl
{
class Announcements
{
  public:
    // `self` is NO_NODE for a node that announces only others.
    Announcements(const Settings& settings,
                  const Jitter& jitter,
                  const DownwardRoutes& routes,
                  int self,
                  Send send)
        : m_settings(settings),
          m_jitter(jitter),
          m_routes(routes),
          m_self(self),
          m_send(send),
          m_refresh([this] { AnnounceSelf(); })
    {
    }

    // The old way is withdrawn after the new one has had time to form.
    void MoveTo(int parent)
    {
        int former = std::exchange(m_parent, parent);
        std::vector<int> targets = m_routes.Targets();
        if (m_self != NO_NODE)
        {
            targets.push_back(m_self);
        }
        Queue(former, targets, m_jitter.Around(m_settings.daoDelay * 4));
        Queue(parent, targets, m_jitter.Around(m_settings.daoDelay));
        AnnounceSelf();
    }

    // With a new path sequence, which overrules every older route to this node.
    void AnnounceSelf()
    {
        if (m_self != NO_NODE && m_parent != NO_NODE)
        {
            m_pathSequence.Advance();
            Queue(m_parent, {m_self}, m_jitter.Around(m_settings.daoDelay));
            m_refresh.Set(m_jitter.SecondHalfOf(Minutes(m_settings.lifetimeMinutes) / 2));
        }
    }

    // A child's news has waited already, so it waits here only for company. A withdrawal travels
    // more slowly, so that it does not overtake the announcement of the new way.
    void PassOn(int target)
    {
        Time delay = m_routes.To(target) == NO_NODE ? m_settings.daoDelay : m_settings.daoDelay / 4;
        Queue(m_parent, {target}, m_jitter.Around(delay));
    }

    void Hear(int neighbour, const DaoAck& ack)
    {
        auto found = m_outboxes.find(neighbour);
        if (found != m_outboxes.end() && found->second.sequence == ack.sequence &&
            !found->second.sent.empty())
        {
            found->second.sent.clear();
            found->second.attempts = 0;
            found->second.timer.Set(m_jitter.Around(m_settings.daoDelay / 16));
        }
    }

  private:
    static constexpr int ATTEMPTS_FOR_A_FORMER_PARENT = 5;

    struct Outbox
    {
        explicit Outbox(std::function<void()> action)
            : timer(action)
        {
        }

        std::set<int> waiting;
        std::vector<int> sent; // and not yet acknowledged
        Lollipop sequence;
        int attempts = 0;
        Timer timer;
    };

    void Queue(int neighbour, const std::vector<int>& targets, Time delay)
    {
        if (neighbour == NO_NODE)
        {
            return;
        }
        auto transmit = [=, this] { Transmit(neighbour); };
        Outbox& outbox = m_outboxes.try_emplace(neighbour, transmit).first->second;
        outbox.waiting.insert(targets.begin(), targets.end());
        if (outbox.sent.empty())
        {
            outbox.timer.SetAtLatest(delay);
        }
    }

    // A DAO is written as it leaves, so a repeated one tells what is true by then.
    void Transmit(int neighbour)
    {
        Outbox& outbox = m_outboxes.at(neighbour);
        outbox.waiting.insert(outbox.sent.begin(), outbox.sent.end());
        outbox.sent.clear();
        if (neighbour != m_parent && outbox.attempts >= ATTEMPTS_FOR_A_FORMER_PARENT)
        {
            outbox.waiting.clear();
            outbox.attempts = 0;
        }
        if (outbox.waiting.empty())
        {
            return;
        }
        m_sequence.Advance();
        Dao dao{outbox.sequence = m_sequence, {}};
        while (!outbox.waiting.empty() && dao.targets.size() < Dao::MOST_TARGETS)
        {
            outbox.sent.push_back(outbox.waiting.extract(outbox.waiting.begin()).value());
            dao.targets.push_back(Describe(outbox.sent.back(), neighbour == m_parent));
        }
        int patience = 1 << std::min(outbox.attempts++, 4);
        outbox.timer.Set(m_jitter.Around(m_settings.daoAckTimeout * patience));
        m_send(neighbour, dao);
    }

    Target Describe(int target, bool toParent) const
    {
        bool reachable = toParent && (target == m_self || m_routes.To(target) != NO_NODE);
        return {target,
                target == m_self ? m_pathSequence : m_routes.SequenceOf(target),
                uint8_t(reachable ? m_settings.lifetimeMinutes : 0)};
    }

    const Settings& m_settings;
    const Jitter& m_jitter;
    const DownwardRoutes& m_routes;
    int m_self;
    Send m_send;
    int m_parent = NO_NODE;
    Lollipop m_sequence;
    Lollipop m_pathSequence;
    std::map<int, Outbox> m_outboxes;
    Timer m_refresh;
};
} // namespace aospr::rpl
