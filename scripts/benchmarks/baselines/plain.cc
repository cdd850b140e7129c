// The benchmark's traffic as a plain ns-3 program on the stock channel. It has no learner and
// keeps no records.
//
//   plain ROWS COLUMNS MAX_LOSS_DB < routes
//
// Each input line is one round's route, as node numbers. A frame of the product's size goes along
// it, and a report comes back from where it ends. Prints the seconds taken and the frames sent.
#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/lr-wpan-mac.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/node.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/simulator.h"
#include "ns3/single-model-spectrum-channel.h"

#include <chrono>
#include <cstring>
#include <iostream>
#include <iterator>
#include <sstream>
#include <utility>

using namespace ns3;
using namespace ns3::lrwpan;

struct Hop
{
    uint16_t round = 0xffff;
    uint8_t to = 0; // the addressee's place in the route
    bool report = false;
};

std::vector<std::vector<int>> routes;
std::vector<Ptr<LrWpanMac>> macs;
std::vector<Hop> lastSent;
std::vector<int> lastHeard;
long frames = 0;

void
Send(int node, Hop hop)
{
    uint8_t bytes[127] = {};
    std::memcpy(bytes, &hop, sizeof hop);
    McpsDataRequestParams request;
    request.m_dstPanId = 0;
    request.m_dstAddr = Mac16Address(uint16_t(routes[hop.round][hop.to] + 1));
    request.m_txOptions = TX_OPTION_ACK;
    lastSent[node] = hop;
    int size = 2 * routes[hop.round].size() + (hop.report ? 3 : 25);
    macs[node]->McpsDataRequest(request, Create<Packet>(bytes, size));
}

void
Receive(int node, McpsDataIndicationParams, Ptr<Packet> msdu)
{
    Hop hop;
    msdu->CopyData(reinterpret_cast<uint8_t*>(&hop), sizeof hop);
    if (std::exchange(lastHeard[node], 2 * hop.round + hop.report) == 2 * hop.round + hop.report)
    {
        return;
    }
    hop.report = hop.report || hop.to + 1u == routes[hop.round].size();
    if (!hop.report || hop.to > 0)
    {
        hop.to += hop.report ? -1 : 1;
        Send(node, hop);
    }
}

void
Confirm(int node, McpsDataConfirmParams result)
{
    Hop hop = lastSent[node];
    if (result.m_status != MacStatus::SUCCESS && !hop.report && hop.to > 1)
    {
        Simulator::ScheduleNow(&Send, node, Hop{hop.round, uint8_t(hop.to - 2), true});
    }
}

void
Count(Ptr<const Packet>)
{
    frames++;
}

int
main(int, char** arguments)
{
    int rows = std::stoi(arguments[1]);
    int columns = std::stoi(arguments[2]);
    for (std::string line; std::getline(std::cin, line);)
    {
        std::istringstream words(line);
        routes.emplace_back(std::istream_iterator<int>(words), std::istream_iterator<int>());
    }

    auto channel = CreateObject<SingleModelSpectrumChannel>();
    channel->SetAttribute("MaxLossDb", DoubleValue(std::stod(arguments[3])));
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    channel->AddPropagationLossModel(CreateObject<LogDistancePropagationLossModel>());
    auto fading = CreateObject<NakagamiPropagationLossModel>();
    for (const char* m : {"m0", "m1", "m2"})
    {
        fading->SetAttribute(m, DoubleValue(3));
    }
    channel->AddPropagationLossModel(fading);

    lastSent.resize(rows * columns);
    lastHeard.resize(rows * columns, -1);
    for (int i = 0; i < rows * columns; ++i)
    {
        auto node = CreateObject<Node>();
        auto place = CreateObject<ConstantPositionMobilityModel>();
        place->SetPosition(Vector(70 * (i % columns), 70 * (i / columns), 0));
        node->AggregateObject(place);
        auto device = CreateObject<LrWpanNetDevice>();
        device->SetChannel(channel);
        node->AddDevice(device);
        Ptr<LrWpanMac> mac = macs.emplace_back(device->GetMac());
        mac->SetShortAddress(Mac16Address(uint16_t(i + 1)));
        mac->SetMcpsDataIndicationCallback(MakeBoundCallback(&Receive, i));
        mac->SetMcpsDataConfirmCallback(MakeBoundCallback(&Confirm, i));
        mac->TraceConnectWithoutContext("MacTx", MakeCallback(&Count));
    }
    for (uint16_t round = 0; round < routes.size(); ++round)
    {
        Simulator::Schedule(Seconds(1 + round), &Send, routes[round][0], Hop{round, 1, false});
    }

    auto start = std::chrono::steady_clock::now();
    Simulator::Run();
    std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    std::cout << taken.count() << " " << frames << std::endl;
    Simulator::Destroy();
}
