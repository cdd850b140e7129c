#include "ipv4.h"

#include "ns3/dsr-helper.h"

namespace aospr
{
class Dsr : public Ipv4Builtin
{
  public:
    using Ipv4Builtin::Ipv4Builtin;

  protected:
    void Extend(int radio) override
    {
        DsrHelper().Create(NodeOf(radio))->SetNode(NodeOf(radio));
    }
};

Builtin*
NewDsr(Radios* radios, PacketLog* log)
{
    return new Dsr(radios, log);
}
} // namespace aospr
