// The packet log and the radios' meter, and the rows of their tables, for Python.
#pragma once

#include "../radio/interface.h"

namespace aospr
{
class PacketLog;
class RadioMeter;

// What a frame is for. The first four are also the codes in our headers.
enum class FrameKind : uint8_t
{
    DATA,
    PROBE,
    REPORT,
    SHARE,
    CONTROL // counted, but with no row among the hops
};

// What the sender saw.
enum class HopStatus : uint8_t
{
    IN_FLIGHT,
    OK,
    NO_ACK,
    CHANNEL_BUSY,
    QUEUE_FULL,
    WITHDRAWN,
    CRASHED
};

// Why a router gave up a packet for which it had a route.
enum class Refusal : int32_t
{
    LOOP,
    HOP_LIMIT
};

struct PacketRecord
{
    int64_t sentNs;
    int64_t arrivedNs; // negative until it arrives
    int32_t flow;
    int32_t round;
    int32_t hops; // of its path: the way of the first copy to arrive, or else of the furthest
};

// One frame in a MAC's queue, with all its transmissions.
struct HopRecord
{
    int64_t enqueuedNs;
    int64_t servedNs; // when the frame reached the head of the queue
    int64_t endedNs;
    int32_t packet;
    int16_t sender;
    int16_t receiver;
    FrameKind kind;
    uint8_t copy;
    HopStatus status;
    uint8_t received;
    int32_t transmissions;
    int32_t channel; // on which it was received, or else last tried
    float rssiDbm;   // NaN unless it was received
};

// What became of the tries to send data on one channel.
struct ChannelRecord
{
    int64_t channel;
    int64_t transmissions = 0;
    int64_t received = 0; // of those; a broadcast, by anyone
    int64_t busy = 0;     // frames that were given up, since the channel never came clear
};

struct RefusalRecord
{
    int32_t packet;
    Refusal reason;
};

struct Totals
{
    int64_t dataFrames;
    int64_t probeFrames;
    int64_t reportFrames;
    int64_t shareFrames;
    int64_t controlFrames;
    int64_t ackFrames;
    int64_t bytesOnAir;
    int64_t duplicates;
    int64_t overdue; // frames and arrivals of packets that have been forgotten
};

// What one radio has sent, and how long it has spent sending, receiving and switched off.
struct Reading
{
    int64_t frames = 0;
    int64_t acks = 0;
    int64_t txNs = 0;
    int64_t rxNs = 0;
    int64_t offNs = 0;
    int64_t elapsedNs = 0;
};

// How long a radio has sent at one power.
struct SendingTime
{
    int32_t node;
    double powerDbm;
    int64_t txNs;
};

enum class MeterTable : int32_t
{
    READINGS,     // a Reading for each radio
    SENDING_TIMES // of SendingTime
};

enum class LogTable : int32_t
{
    PACKETS,   // of PacketRecord
    HOPS,      // of HopRecord
    PATHS,     // each packet's nodes in turn, hops + 1 of them, as uint16_t
    REFUSALS,  // of RefusalRecord
    DISCARDS,  // of Discard
    CHANNELS,  // a ChannelRecord for each of the 16
    TOTALS,    // one Totals
    ADDRESSES, // each radio's short address now, as a uint16_t
    CAPTURE    // as capture.h lays it out
};

// With `shared`, the devices may carry frames that are none of this network's.
PacketLog* NewPacketLog(Radios* radios, bool shared);

// Flows are numbered in the order of these calls.
void AddFlow(PacketLog* log, int source, int destination);

// Returns the new packet's number.
int BeginPacket(PacketLog* log, int flow, int round);

// Of the packets that have arrived or met their deadline since the last call. Flow -1 is all.
double TakeCostMs(PacketLog* log, int flow, double deadlineMs);

// Frees the records of the packets before this one.
void ForgetBefore(PacketLog* log, int packet);

// From now on every frame is kept, for a capture.
void KeepFrames(PacketLog* log);

int64_t TableBytes(PacketLog* log, LogTable table);
void CopyTable(PacketLog* log, LogTable table, uint8_t* out);

// It counts from `startMs`, or from now if that has passed.
RadioMeter* NewRadioMeter(Radios* radios, double startMs);

int64_t MeterBytes(RadioMeter* meter, MeterTable table);
void CopyMeter(RadioMeter* meter, MeterTable table, uint8_t* out);
} // namespace aospr
