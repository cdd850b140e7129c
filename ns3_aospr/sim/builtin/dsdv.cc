#include "ipv4.h"

#include "ns3/dsdv-helper.h"

namespace aospr
{
Builtin*
NewDsdv(Radios* radios, PacketLog* log)
{
    return new PlainIpv4Builtin<DsdvHelper>(radios, log);
}
} // namespace aospr
