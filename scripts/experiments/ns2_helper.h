// Nodes that ns-3's own Ns2MobilityHelper moves, for ns2_positions.py to compare ours with.
#pragma once

#include "ns3/mobility-model.h"
#include "ns3/node-container.h"
#include "ns3/ns2-mobility-helper.h"

namespace aospr
{
class Ns2Nodes
{
  public:
    Ns2Nodes(const char* file, int count)
    {
        m_nodes.Create(count);
        ns3::Ns2MobilityHelper(file).Install(m_nodes.Begin(), m_nodes.End());
    }

    double Coordinate(int node, int axis) const
    {
        ns3::Vector place = m_nodes.Get(node)->GetObject<ns3::MobilityModel>()->GetPosition();
        return axis == 0 ? place.x : axis == 1 ? place.y : place.z;
    }

  private:
    ns3::NodeContainer m_nodes;
};
} // namespace aospr
