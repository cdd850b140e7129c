// The packet log, for Python.
#pragma once

#include "../radio/interface.h"

namespace aospr
{
class PacketLog;
class RadioMeter;

PacketLog* NewPacketLog(Radios* radios);

// Returns the new packet's number.
int BeginPacket(PacketLog* log, int flow, int round);

// Of the packets that have arrived or met their deadline since the last call. Flow -1 is all.
double TakeCostMs(PacketLog* log, int flow, double deadlineMs);

// Frees the records of the packets before this one.
void ForgetBefore(PacketLog* log, int packet);

// From now on every frame is kept, for a capture.
void KeepFrames(PacketLog* log);

// Returns the size in bytes of a PacketLog::Table, and copies it to address `out` unless that is 0.
int64_t CopyTable(PacketLog* log, int table, int64_t out);

// It counts from `startMs`, or from now if that has passed.
RadioMeter* NewRadioMeter(Radios* radios, double startMs);

// Writes a RadioMeter::Reading for each radio to address `out`.
void ReadMeter(RadioMeter* meter, int64_t out);
} // namespace aospr
