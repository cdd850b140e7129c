#include "ipv4.h"

#include "ns3/olsr-helper.h"

namespace aospr
{
Builtin*
NewOlsr(Radios* radios, PacketLog* log)
{
    return new PlainIpv4Builtin<OlsrHelper>(radios, log);
}
} // namespace aospr
