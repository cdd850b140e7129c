// LrWpanHelper is not used: destroying one disposes of its channel.
#include "interface.h"

#include "busy_retries.h"
#include "fast_channel.h"
#include "hopping/measured_links.h"
#include "noise_trace.h"
#include "power_switch.h"
#include "radios.h"

#include "ns3/boolean.h"
#include "ns3/waypoint-mobility-model.h"

namespace aospr
{
inline void
AddLossByDistance(SpectrumChannel& channel,
                  double exponent,
                  double referenceM,
                  double referenceLossDb,
                  double fadingM)
{
    auto loss = CreateObject<LogDistancePropagationLossModel>();
    loss->SetPathLossExponent(exponent);
    loss->SetReference(referenceM, referenceLossDb);
    channel.AddPropagationLossModel(loss);
    if (fadingM > 0)
    {
        auto fading = CreateObject<NakagamiPropagationLossModel>();
        for (const char* attribute : {"m0", "m1", "m2"})
        {
            fading->SetAttribute(attribute, DoubleValue(fadingM));
        }
        channel.AddPropagationLossModel(fading);
    }
}

Radios*
NewRadios(const double* places,
          int count,
          bool fastChannel,
          bool measured,
          double exponent,
          double referenceM,
          double referenceLossDb,
          double fadingM)
{
    Ptr<SpectrumChannel> channel = fastChannel ? CreateObject<FastChannel>() : nullptr;
    if (!channel)
    {
        channel = CreateObject<SingleModelSpectrumChannel>();
    }
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    auto* radios = new Radios;
    if (measured)
    {
        channel->AddPropagationLossModel(CreateObject<MeasuredLinks>(&radios->tuning));
    }
    else
    {
        AddLossByDistance(*channel, exponent, referenceM, referenceLossDb, fadingM);
    }
    for (const double* place = places; count--; place += 3)
    {
        auto node = CreateObject<Node>();
        auto device = CreateObject<LrWpanNetDevice>();
        device->GetPhy()->SetMobility(NewPlace(place[0], place[1], place[2]));
        device->SetChannel(channel);
        node->AddDevice(device);
        radios->Adopt(device);
    }
    return radios;
}

void
ConfigureRadios(Radios* radios,
                double txPowerDbm,
                double ccaThresholdDbm,
                int queueFrames,
                int retries,
                int minExponent,
                int maxExponent,
                int backoffs)
{
    for (int i = 0; i < radios->Count(); ++i)
    {
        radios->Mac(i)->SetShortAddress(Mac16Address(uint16_t(i + 1)));
    }
    radios->SetLevels(txPowerDbm, ccaThresholdDbm);
    radios->SetQueueSize(queueFrames);
    radios->SetAccess(retries, minExponent, maxExponent, backoffs);
    radios->AssignStreams(0);
}

void
SetBusyRetries(Radios* radios, int retries)
{
    radios->busyRetries = retries;
    for (const auto& device : radios->devices)
    {
        new BusyRetries(PeekPointer(device), retries);
    }
}

int64_t
AssignStreams(Radios* radios, int64_t first)
{
    return radios->AssignStreams(first);
}

void
SetLoss(Radios* radios, int from, int to, double lossDb, int channel)
{
    auto links = DynamicCast<MeasuredLinks>(radios->channel->GetPropagationLossModel());
    links->SetLoss(radios->Phy(from)->GetMobility(),
                   radios->Phy(to)->GetMobility(),
                   lossDb,
                   channel);
    if (auto fast = DynamicCast<FastChannel>(radios->channel))
    {
        if (channel != MeasuredLinks::EVERY_CHANNEL)
        {
            fast->KeepGainsByChannel(&radios->tuning);
        }
        fast->Refresh();
    }
}

void
AddNoise(Radios* radios,
         const double* samplesDbm,
         int count,
         double sampleMs,
         const int64_t* offsets,
         double originMs)
{
    auto* noise = new NoiseTrace(radios, samplesDbm, count, sampleMs);
    for (int i = 0; i < radios->Count(); ++i)
    {
        if (offsets[i] >= 0)
        {
            noise->Attach(i, offsets[i], originMs);
        }
    }
}

void
SetWaypoints(Radios* radios, int radio, const double* waypoints, int count)
{
    auto model =
        CreateObjectWithAttributes<WaypointMobilityModel>("LazyNotify", BooleanValue(true));
    Time last = NanoSeconds(-1);
    for (const double* row = waypoints; count--; row += 4)
    {
        last = Max(Ms(row[0]), last + NanoSeconds(1)); // a jump takes a nanosecond
        model->AddWaypoint(Waypoint(last, Vector(row[1], row[2], row[3])));
    }
    radios->Phy(radio)->SetMobility(model);
}

double
CoordinateOf(Radios* radios, int radio, int axis)
{
    Vector place = radios->Phy(radio)->GetMobility()->GetPosition();
    return axis == 0 ? place.x : axis == 1 ? place.y : place.z;
}

inline void
AtNode(Radios* radios, int radio, double ms, std::function<void()> action)
{
    if (std::isfinite(ms))
    {
        Simulator::ScheduleWithContext(radios->devices[radio]->GetNode()->GetId(),
                                       Ms(ms) - Simulator::Now(),
                                       action);
    }
}

void
AddCrash(Radios* radios, int radio, double startMs, double stopMs)
{
    auto* power = new PowerSwitch(radios, radio);
    AtNode(radios, radio, startMs, [power] { power->Cut(); });
    AtNode(radios, radio, stopMs, [power] { power->Restore(); });
}

void
AddDiscarding(Radios* radios,
              int radio,
              double startMs,
              double stopMs,
              double probability,
              int64_t salt,
              bool forges)
{
    Failures* failures = &radios->failures;
    AtNode(radios, radio, startMs, [=] {
        failures->SetDiscarding(radio, {probability, uint64_t(salt), forges});
    });
    AtNode(radios, radio, stopMs, [=] { failures->SetDiscarding(radio, {}); });
}
} // namespace aospr
