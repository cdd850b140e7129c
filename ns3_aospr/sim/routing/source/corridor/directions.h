// Which way is down for a frame: a node's height along the waypoints, and its best neighbour.
#pragma once

#include "beacons.h"
#include "heights.h"

#include <optional>

namespace aospr::corridor
{
class Directions
{
  public:
    using Waypoints = std::vector<uint16_t>;

    explicit Directions(Radios* radios)
        : heights(radios->Count()),
          m_radios(radios)
    {
    }

    // Also drops the waypoints that the node is near to, or past.
    Height HeightAlong(int node, Waypoints& ahead)
    {
        if (Between(node, ahead.back()) == 0)
        {
            return 0;
        }
        while (ahead.size() > 1 && (Between(node, ahead[0]) <= NEAR_WAYPOINT * HOP ||
                                    Between(node, ahead[1]) <= Leg(ahead, 1)))
        {
            ahead.erase(ahead.begin());
        }
        Height height = Between(node, ahead[0]);
        for (size_t to = 1; to < ahead.size(); ++to)
        {
            height += Leg(ahead, to);
        }
        return std::min(height, FAR);
    }

    // The address of the neighbour that promises most progress, counting the chance that it hears.
    // With no such neighbour, it is the node's own.
    int NextAfter(int node, const Frame& frame)
    {
        if (beacons)
        {
            return beacons->Parent(node, m_radios->IndexOf(frame.waypoints.back()));
        }
        int best = node;
        double most = 0;
        for (auto [other, chance] : heights.NeighboursOf(node))
        {
            Waypoints ahead = frame.waypoints;
            double promise = chance * (frame.height - HeightAlong(other, ahead));
            if (promise > most)
            {
                most = promise;
                best = other;
            }
        }
        return m_radios->Address(best);
    }

    Heights heights;
    std::optional<Beacons> beacons; // only where nodes move

  private:
    static constexpr double NEAR_WAYPOINT = 1.3; // in hops: from here a node makes for the next

    Height Between(int node, uint16_t address)
    {
        return heights.Over(m_radios->IndexOf(address))[node];
    }

    Height Leg(const Waypoints& waypoints, size_t to)
    {
        return Between(m_radios->IndexOf(waypoints[to - 1]), waypoints[to]);
    }

    Radios* m_radios;
};
} // namespace aospr::corridor
