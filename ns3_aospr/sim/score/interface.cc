#include "interface.h"

#include "packet_log.h"
#include "radio_meter.h"

#include <cstring>

namespace aospr
{
TypeId
CarriedTag::GetTypeId()
{
    static TypeId id = TypeId("aospr::FrameTag").SetParent<Tag>().AddConstructor<CarriedTag>();
    return id;
}

PacketLog*
NewPacketLog(Radios* radios, bool shared)
{
    return new PacketLog(radios, shared);
}

void
AddFlow(PacketLog* log, int source, int destination)
{
    log->AddFlow(source, destination);
}

int
BeginPacket(PacketLog* log, int flow, int round)
{
    return log->Begin(flow, round);
}

double
TakeCostMs(PacketLog* log, int flow, double deadlineMs)
{
    return log->TakeCostMs(flow, deadlineMs);
}

void
ForgetBefore(PacketLog* log, int packet)
{
    log->ForgetBefore(packet);
}

void
KeepFrames(PacketLog* log)
{
    log->KeepFrames();
}

int64_t
TableBytes(PacketLog* log, LogTable table)
{
    return log->Bytes(table).size();
}

void
CopyTable(PacketLog* log, LogTable table, uint8_t* out)
{
    std::string_view bytes = log->Bytes(table);
    std::memcpy(out, bytes.data(), bytes.size());
}

RadioMeter*
NewRadioMeter(Radios* radios, double startMs)
{
    auto* meter = new RadioMeter(radios);
    if (Ms(startMs) > Simulator::Now())
    {
        Simulator::Schedule(Ms(startMs) - Simulator::Now(), [meter] { meter->Restart(); });
    }
    return meter;
}

int64_t
MeterBytes(RadioMeter* meter, MeterTable table)
{
    return meter->Bytes(table).size();
}

void
CopyMeter(RadioMeter* meter, MeterTable table, uint8_t* out)
{
    std::string_view bytes = meter->Bytes(table);
    std::memcpy(out, bytes.data(), bytes.size());
}
} // namespace aospr
