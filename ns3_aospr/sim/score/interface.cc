#include "interface.h"

#include "packet_log.h"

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
} // namespace aospr
