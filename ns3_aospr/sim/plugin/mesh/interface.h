// The mesh's NetDevices, for Python. These are in a library of their own.
#pragma once

#include "../../native/interface.h"
#include "../../score/interface.h"

namespace aospr
{
class Mesh;

// Whom a stack has addressed a frame to.
enum class Addressee : int32_t
{
    NODE,
    GROUP,
    UNKNOWN // no other device of the mesh has that address
};

// A stack has given its device a frame.
struct Outgoing
{
    const char* payload; // the EtherType, and then the stack's bytes
    int32_t size;
    int32_t label; // to be handed back with it, so that it keeps ns-3's tags
    int32_t source;
    Addressee addressee;
    int32_t node; // the destination; for a group, the node whose address it ends in, or -1
};

struct MulticastTotals
{
    int64_t sent;
    int64_t queueFull;
    int64_t receptions;
};

// Adds a device to each radio's node. `outgoing` takes an Outgoing; `seed` is the floods'.
Mesh* NewMesh(Radios* radios, PacketLog* log, int mtu, uint64_t seed, HookNumber outgoing);

void AddMeshLink(Mesh* mesh, int one, int other);

// Floods an Outgoing's payload to every other node's stack.
void Multicast(Mesh* mesh, int source, const char* payload, int size, int label);

// Gives an Outgoing's payload, which has arrived, to this node's stack.
void HandToStack(Mesh* mesh, int node, int source, const char* payload, int size, int label);

MulticastTotals MulticastTotalsOf(Mesh* mesh);
} // namespace aospr
