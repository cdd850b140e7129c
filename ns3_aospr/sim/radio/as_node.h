// Lets one node's event act for another. ns-3 gives an event the context of the one that schedules
// it, names the node in its logs by that, and aborts if a packet reaches a node in another's.
#pragma once

#include "../native/private_access.h"

#include "ns3/simulator.h"

#include <utility>

namespace aospr
{
// While it lives, the present event is this node's. An event of its own would do that too, but
// would change the order of what happens at one instant.
class AsNode
{
  public:
    explicit AsNode(uint32_t node)
    {
        if (ns3::Simulator::GetContext() == node)
        {
            return;
        }
        if (auto simulator =
                DynamicCast<ns3::DefaultSimulatorImpl>(ns3::Simulator::GetImplementation()))
        {
            m_context = &(PeekPointer(simulator)->*hidden::Context());
            m_before = std::exchange(*m_context, node);
        }
    }

    AsNode(const AsNode&) = delete;

    ~AsNode()
    {
        if (m_context)
        {
            *m_context = m_before;
        }
    }

  private:
    uint32_t* m_context = nullptr;
    uint32_t m_before = 0;
};
} // namespace aospr
