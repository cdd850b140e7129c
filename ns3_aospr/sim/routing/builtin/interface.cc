#include "builtin.h"

#include "ns3/config.h"
#include "ns3/string.h"

namespace aospr
{
void
SetSetting(Builtin* builtin, const char* name, double value)
{
    builtin->settings[name] = value;
}

void
AllowLinks(Builtin* builtin, const int32_t* links, int count)
{
    for (const int32_t* ends = links; count--; ends += 2)
    {
        builtin->Allow(ends[0], ends[1]);
        builtin->Allow(ends[1], ends[0]);
    }
}

void
InstallBuiltin(Builtin* builtin, const int32_t* flows, int count)
{
    for (const int32_t* ends = flows; count--; ends += 2)
    {
        builtin->AddFlow(ends[0], ends[1]);
    }
    builtin->Install();
}

void
SendInFlow(Builtin* builtin, int flow, int packet, int bytes)
{
    builtin->Send(flow, packet, bytes);
}

bool
SetDefault(const char* attribute, const char* value)
{
    return Config::SetDefaultFailSafe(attribute, StringValue(value));
}

bool
TakesValue(const char* type, const char* attribute, const char* value)
{
    TypeId::AttributeInformation information;
    TypeId::LookupByName(type).LookupAttributeByName(attribute, &information);
    return bool(information.checker->CreateValidValue(StringValue(value)));
}

const char*
AttributesOf(const char* type)
{
    static std::string lines;
    lines.clear();
    TypeId id;
    if (!TypeId::LookupByNameFailSafe(type, &id))
    {
        return "";
    }
    for (; id.HasParent(); id = id.GetParent())
    {
        for (size_t i = 0; i < id.GetAttributeN(); ++i)
        {
            auto attribute = id.GetAttribute(i);
            std::string kind = attribute.checker->GetValueTypeName();
            if (kind.starts_with("ns3::EnumValue"))
            {
                kind = attribute.checker->GetUnderlyingTypeInformation();
            }
            lines += attribute.name + " " + kind + "\n";
        }
    }
    return lines.c_str();
}
} // namespace aospr
