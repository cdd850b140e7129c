#include "interface.h"

#include "packet_log.h"
#include "radio_meter.h"

namespace aospr
{
PacketLog*
NewPacketLog(Radios* radios)
{
    return new PacketLog(radios);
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
CopyTable(PacketLog* log, int table, int64_t out)
{
    std::string_view bytes = log->Bytes(static_cast<PacketLog::Table>(table));
    return out ? bytes.copy(reinterpret_cast<char*>(out), bytes.size()) : bytes.size();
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

void
ReadMeter(RadioMeter* meter, int64_t out)
{
    const auto& readings = meter->Read();
    std::copy(readings.begin(), readings.end(), reinterpret_cast<RadioMeter::Reading*>(out));
}
} // namespace aospr
