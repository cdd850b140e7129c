// The built-in routers, for Python. builtin.h says what each call does.
#pragma once

#include "../../score/interface.h"

namespace aospr
{
class Builtin;

// Each is in its protocol's own library.
Builtin* NewAodv(Radios* radios, PacketLog* log);
Builtin* NewStockAodv(Radios* radios, PacketLog* log);
Builtin* NewDsdv(Radios* radios, PacketLog* log);
Builtin* NewDsr(Radios* radios, PacketLog* log);
Builtin* NewFlooding(Radios* radios, PacketLog* log);
Builtin* NewOlsr(Radios* radios, PacketLog* log);
Builtin* NewRipng(Radios* radios, PacketLog* log);
Builtin* NewRpl(Radios* radios, PacketLog* log);
Builtin* NewZigbee(Radios* radios, PacketLog* log);

void SetSetting(Builtin* builtin, const char* name, double value);

// `links` holds pairs of radios. Once any are allowed, frames between other pairs are ignored.
void AllowLinks(Builtin* builtin, const int32_t* links, int count);

// `flows` holds each flow's source and destination.
void InstallBuiltin(Builtin* builtin, const int32_t* flows, int count);

void SendInFlow(Builtin* builtin, int flow, int packet, int bytes);

// False if ns-3 has no such attribute, or does not take the value.
bool SetDefault(const char* attribute, const char* value);

// Whether an attribute that AttributesOf lists takes this well-formed value.
bool TakesValue(const char* type, const char* attribute, const char* value);

// A line for each attribute of a type and of its parents: its name, and its kind or choices. It is
// empty if there is no such type, and valid until the next call.
const char* AttributesOf(const char* type);
} // namespace aospr
